"""Search terms, keywords and filters."""

import io
import json
import pickle

import pytest

import hanbeam
from support import AWKWARD, BINARY, SENTENCES, command_line, run, tuples

TEXTS = [*AWKWARD, *SENTENCES, "\ud800北京大学"]


def of_command(member, *arguments):
    records = "".join(json.dumps({"text": text}) + "\n" for text in TEXTS)
    output = run(BINARY, *arguments, "--field", "text", stdin=records.encode()).stdout
    return [json.loads(line)[member] for line in output.split(b"\n")[:-1]]


def test_a_taggers_terms_and_keywords_are_the_commands():
    tagger = hanbeam.Tagger()
    assert [[term._asdict() for term in tagger.terms(text)] for text in TEXTS] == of_command("terms", "tag", "--terms")
    for method in ("tfidf", "textrank"):
        for text, expected in zip(TEXTS, of_command("keywords", "keywords", "--method", method), strict=True):
            assert tagger.keywords(text, method=method) == [(k["word"], pytest.approx(k["weight"])) for k in expected]


def test_filters_are_the_commands(tmp_path):
    path = tmp_path / "stop.txt"
    path.write_text("北京\n我们\n", "utf-16")
    flags = ["--drop", "u,PUNCT", "--stopwords", path]
    expected = tuples(of_command("tokens", "tag", *flags))
    assert expected != command_line(TEXTS)
    for stopwords in (path, str(path), {"北京", "我們"}, io.StringIO("北京 我们")):
        extractor = hanbeam.Extractor(drop=["u", "PUNCT"], stopwords=stopwords)
        assert [extractor.tag(text) for text in TEXTS] == expected
    assert extractor.cut("我们的上海") == ["上海"]
    assert [term.term for term in extractor.terms("北京大学的")] == ["北京大学", "大学"]


def test_a_pickle_holds_the_files(tmp_path):
    path = tmp_path / "idf.txt"
    path.write_text("熊猫 1\n问题 9\n", "utf-8")
    pickled = pickle.dumps(hanbeam.Extractor(hanbeam.Tagger(join_names=True), keep="n,nr", idf=path))
    path.unlink()
    extractor = pickle.loads(pickled)
    assert [keyword.word for keyword in extractor.keywords("熊猫和问题")] == ["问题", "熊猫"]
    assert extractor.cut("王建国来了") == ["王建国"]
    results = [*extractor.terms("熊猫"), *extractor.keywords("熊猫")]
    assert pickle.loads(pickle.dumps(results)) == results


def test_wrong_arguments_are_named():
    with pytest.raises(ValueError, match='there is no tag "verbs"'):
        hanbeam.Extractor(keep=["verbs"])
    with pytest.raises(FileNotFoundError):
        hanbeam.Extractor(stopwords="no such file")
    with pytest.raises(ValueError, match=":1: expected a word and its IDF"):
        hanbeam.Extractor(idf=io.StringIO("熊猫"))
    with pytest.raises(TypeError, match="must be a hanbeam"):
        hanbeam.Extractor("pku")
    with pytest.raises(ValueError, match="tfidf or textrank"):
        hanbeam.Tagger().keywords("", method="lda")
    with pytest.raises(ValueError, match="at least 0"):
        hanbeam.Tagger().keywords("", -1)
