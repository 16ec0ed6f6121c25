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

import pyarrow as pa
import pytest

import hanbeam
from support import AWKWARD, BINARY, DICTIONARY, SENTENCES, command_line, many_texts, parse, run, tuples


@pytest.mark.parametrize(
    ("options", "flags"),
    [
        ({}, []),
        ({"model": "ud"}, ["-m", "ud"]),
        ({"beam": 1}, ["--beam", "1"]),
        ({"segmented": True}, ["--segmented"]),
        ({"join_names": True}, ["--join-names"]),
        ({"dict_mode": "prefer"}, ["--dict-mode", "prefer"]),
        ({"dict_mode": "yield"}, ["--dict-mode", "yield"]),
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
    assert token._asdict() == {"word": "北京", "tag": "ns", "start": 2, "end": 4}
    assert token._replace(tag="n") == hanbeam.Token("北京", "n", 2, end=4)
    assert type(token._replace(tag="n")) is hanbeam.Token
    assert (
        hanbeam.Token(tuple(token)) == hanbeam.Token(sequence=list(token)) == hanbeam.Token(**token._asdict()) == token
    )


def test_a_dictionary_can_be_words_or_pairs(tmp_path):
    text = "他在上海的星河算力谷喝月光酒"
    path = tmp_path / "words.txt"
    path.write_text("星河算力谷\n月光酒 3 drink\n上海 0\n", "utf-8")
    [expected] = command_line([text], "--dict", path)
    entries = ["星河算力谷", ("月光酒", "drink"), ("上海", 0)]
    mapping = {"星河算力谷": None, "月光酒": "drink", "上海": 0}
    for words in (entries, tuple(entries), set(entries), iter(entries), mapping, map(list, mapping.items())):
        tagger = hanbeam.Tagger(dicts=[words])
        assert tagger.tag(text) == pickle.loads(pickle.dumps(tagger)).tag(text) == expected
    assert hanbeam.Tagger(dicts=[path, {"月光酒": "n"}, []]).tag(text)[-1].tag == "n"


def test_a_misplaced_word_is_explained():
    with pytest.raises(FileNotFoundError, match=r"dicts=\[words\]"):
        hanbeam.Tagger(dicts=["月光酒"])
    with pytest.raises(TypeError, match="could be two words or one with its tag"):
        hanbeam.Tagger(dicts=[("月光酒", "n")])
    with pytest.raises(TypeError, match="a word or a pair"):
        hanbeam.Tagger(dicts=[["月光酒", float("nan")]])
    with pytest.raises(ValueError, match="index 1: its word is empty"):
        hanbeam.Tagger(dicts=[["月光酒", " "]])


def lines_of(texts, *flags):
    output = run(BINARY, "tag", *flags, stdin="\n".join(texts).encode()).stdout
    return output.decode().split("\n")[:-1]


def test_sentences_are_the_command_lines(tagger):
    text = "他说：“好。走吧！”我们走了。 𠮷野家呢？\n第二行\r\n\n没有句号"
    expected = [line.replace(" ", "") for line in lines_of([text], "--sentences", "-f", "words") if line.strip()]
    assert tagger.sentences(text) == expected
    assert len(expected) > 4
    assert tagger.sentences(" \n") == []


def test_confidence_is_the_command_lines(tagger):
    for text, line in zip(SENTENCES, lines_of(SENTENCES, "-f", "jsonl", "--confidence"), strict=True):
        tokens, confidence = zip(*tagger.tag_with_confidence(text), strict=True)
        assert list(tokens) == tagger.tag(text)
        assert confidence == pytest.approx([token["confidence"] for token in json.loads(line)["tokens"]], abs=1e-3)


def test_nbest_is_the_command_lines(tagger):
    text = "𠮷野家在南京市长江大桥"
    [line] = lines_of([text], "-f", "jsonl", "--nbest", "4")
    expected = json.loads(line)["nbest"]
    analyses = tagger.nbest(text, 4)
    assert [analysis.tokens for analysis in analyses] == tuples(analysis["tokens"] for analysis in expected)
    assert [analysis.score for analysis in analyses] == pytest.approx([one["score"] for one in expected], abs=1e-2)
    assert analyses[0].tokens == tagger.tag(text)
    for count in (-1, 0, 10**6):
        with pytest.raises(ValueError, match="nbest"):
            tagger.nbest(text, count)


def test_universal_tags_are_the_command_lines(tagger):
    rows = [line.split("\t") for line in lines_of(SENTENCES, "-f", "conllu") if line[:1].isdigit()]
    universal = hanbeam.Tagger(upos=True)
    assert [token.tag for tokens in universal.tag_many(SENTENCES) for token in tokens] == [row[3] for row in rows]
    assert all(tagger.universal_tags[row[4]] == row[3] for row in rows)
    assert universal.tag_arrow(pa.array(["北京"]))[0][0]["tag"].as_py() == universal.tag("北京")[0].tag == "PROPN"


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
        ({"dict_mode": "maybe"}, ValueError, "dict_mode must be one of force, prefer, yield"),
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
