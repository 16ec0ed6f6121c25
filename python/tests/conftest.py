import pytest

import hanbeam
from support import BINARY, CORPUS, DICTIONARY, run


@pytest.fixture(scope="session")
def tagger():
    return hanbeam.Tagger()


@pytest.fixture(scope="session")
def model(tmp_path_factory):
    """A model file that is poor enough to differ from the built-in ones."""
    path = tmp_path_factory.mktemp("model") / "tiny.hbm"
    run(BINARY, "train", CORPUS, "-o", path)
    return path


@pytest.fixture
def dictionary(tmp_path):
    path = tmp_path / "words.txt"
    path.write_text(DICTIONARY, "utf-8")
    return path
