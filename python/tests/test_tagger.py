"""`Tagger`, `tag`, `cut` and `Token`."""

import gzip
import io
import json
import pickle
import random
import shutil
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import hanbeam
from support import AWKWARD, BINARY, DICTIONARY, SENTENCES, command_line, many_texts, parse, run


@pytest.mark.parametrize(
    ("options", "flags"),
    [
        ({}, []),
        ({"model": "ud"}, ["-m", "ud"]),
        ({"beam": 1}, ["--beam", "1"]),
        ({"segmented": True}, ["--segmented"]),
        ({"join_names": True}, ["--join-names"]),
        ({"dict_mode": "prefer"}, ["--dict-mode", "prefer"]),
        ({"dict_format": "thulac"}, ["--dict-format", "thulac"]),
    ],
)
def test_each_option_gives_the_command_lines_tokens(options, flags, dictionary):
    tagger = hanbeam.Tagger(dicts=[dictionary], **options)
    texts = AWKWARD + SENTENCES
    expected = command_line(texts, "--dict", dictionary, *flags)
    assert [tagger.tag(text) for text in texts] == expected
    assert [tagger.cut(text) for text in texts] == [[token[0] for token in tokens] for tokens in expected]


def test_a_line_is_tagged_as_in_a_file(model):
    lines = [text for text in AWKWARD if "\n" not in text]
    output = run(BINARY, "tag", "-m", model, "-f", "jsonl", stdin="\n".join(lines).encode()).stdout
    assert list(map(hanbeam.Tagger(model).tag, lines)) == parse(output)


def test_random_text_gives_the_command_lines_tokens(tagger):
    choose = random.Random(1).choices
    texts = ["".join(choose("我爱北京的了a1.é\u0301 \n\u3000，。𠮷👍\u200d\ud7ff", k=n % 60)) for n in range(2000)]
    assert list(map(tagger.tag, texts)) == command_line(texts)


@pytest.mark.parametrize("text", ["\ud800", "我\udc80爱\udfff\ud800北京\ud7ff𠮷\udbff", "北京\ud83d\ude00上海"])
def test_a_surrogate_is_tagged_as_a_replacement_character_and_kept(tagger, text):
    [expected] = command_line(["".join("\ufffd" if "\ud800" <= c <= "\udfff" else c for c in text)])
    assert tagger.tag(text) == [(text[start:end], tag, start, end) for _, tag, start, end in expected]
    assert "".join(tagger.cut(text)) == text


def test_a_token_is_a_named_tuple(tagger):
    token = tagger.tag("我爱北京")[2]
    assert isinstance(token, hanbeam.Token)
    assert (token.word, token.tag, token.start, token.end) == token == ("北京", "ns", 2, 4)
    assert token._fields == ("word", "tag", "start", "end")
    assert hash(token) == hash(tuple(token))
    assert json.loads(json.dumps(token)) == list(token)
    assert repr(pickle.loads(pickle.dumps(token))) == "hanbeam.Token(word='北京', tag='ns', start=2, end=4)"


def test_tagging_leaves_nothing_behind(tagger):
    text = "".join(SENTENCES)
    size = sys.getsizeof(text)
    blocks = sys.getallocatedblocks()
    for _ in range(1000):
        tagger.tag(text), tagger.cut(text), list(tagger.tag_many([text], threads=1))
    assert sys.getallocatedblocks() < blocks + 500
    assert sys.getsizeof(text) == size


def test_threads_share_a_tagger(tagger):
    texts = [text * 20 for text in many_texts(200)]
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(tagger.tag, texts)) == command_line(texts)


def test_dictionaries_come_from_paths_and_open_files(tmp_path):
    packed = tmp_path / "words.gz"
    packed.write_bytes(gzip.compress(DICTIONARY.encode("gbk")))
    tagger = hanbeam.Tagger(dicts=[str(packed), io.StringIO("月光酒 3 wine")], dict_encoding="GBK")
    assert [token.tag for token in tagger.tag("星河算力谷，月光酒")] == ["nt", "w", "wine"]


def test_a_path_is_never_a_built_in_name_or_standard_input(model, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copy(model, "pku")
    Path("-").write_text(DICTIONARY, "utf-8")
    tagger = hanbeam.Tagger(Path("pku"), ["-"])
    assert list(map(tagger.tag, AWKWARD)) == command_line(AWKWARD, "-m", model, "--dict", "./-")


def test_a_doubt_about_a_dictionary_is_a_warning(capfd):
    with pytest.warns(UserWarning, match="<dictionary>:2: ") as caught:
        hanbeam.Tagger(dicts=[io.StringIO("星河算力谷\n青岚 Pro\n")])
    assert caught[0].filename == __file__
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(
    ("options", "exception", "message"),
    [
        ({"model": "pkx"}, FileNotFoundError, "the built-in models are"),
        ({"model": __file__}, ValueError, "not a hanbeam model"),
        ({"model": "a\0b"}, OSError, "NUL"),
        ({"model": None}, TypeError, "NoneType"),
        ({"dicts": ["missing.txt"]}, FileNotFoundError, "missing.txt"),
        ({"dicts": "words.txt"}, TypeError, "in a list"),
        ({"dicts": [io.BytesIO()]}, TypeError, "open for text"),
        ({"dicts": [io.StringIO("长" * 300)]}, ValueError, ":1: the entry is over"),
        ({"dicts": [__file__], "dict_encoding": "latin-1"}, ValueError, "dict_encoding must be one of utf-8"),
        ({"dict_format": "csv"}, ValueError, "dict_format must be one of jieba"),
        ({"dict_mode": "maybe"}, ValueError, "dict_mode must be one of force, prefer"),
        ({"beam": 0}, ValueError, "from 1 to 256"),
        ({"beam": -1}, ValueError, "positive"),
        ({"beam": "4"}, TypeError, "integer"),
        ({"dict_mode": None}, TypeError, "while processing 'dict_mode'"),
        ({"join_names": 1}, TypeError, "while processing 'join_names'"),
    ],
)
def test_a_wrong_option_is_an_ordinary_exception(options, exception, message):
    with pytest.raises(exception, match=message):
        hanbeam.Tagger(**options)


@pytest.mark.parametrize("text", [None, "北京".encode(), ["北京"]])
def test_only_a_string_is_text(tagger, text):
    for method in (tagger.tag, tagger.cut):
        with pytest.raises(TypeError, match="str"):
            method(text)
