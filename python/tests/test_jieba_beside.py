"""Calls jieba and `hanbeam.jieba` side by side. Their words differ, so the tests compare all else."""

import importlib
import inspect
import io
import logging
import pickle
from operator import attrgetter
from types import GeneratorType, SimpleNamespace

import jieba
import jieba.analyse
import jieba.posseg
import pytest

import hanbeam.jieba
from support import SENTENCES

TEXT = "小明毕业于中国科学院计算所，后来在 Google 工作了3年……\r\n他喜欢\t北京的  长城。"
# Both cut and tag this alike, so that keywords and weights can be compared.
SPACED = "北京 大学 学生 喜欢 北京 ， 上海 大学 老师 喜欢 学生 ， The 北京 历史 是 中国 文化"
# What jieba's modules hold only for their own use.
INTERNAL = {"get_module_res", "resolve_filename", "load_model", "viterbi", "iteritems", "iterkeys", "itervalues"}


@pytest.fixture(params=[jieba, hanbeam.jieba], ids=["theirs", "ours"])
def module(request):
    return request.param


@pytest.fixture
def fresh(module):
    """Objects whose words a test may change."""
    if module is jieba:
        # Loading takes a second, and splits are kept in a global.
        jieba.initialize()
        tokenizer = jieba.Tokenizer()
        vars(tokenizer).update(FREQ=dict(jieba.dt.FREQ), total=jieba.dt.total, initialized=True)
        tagger = object.__new__(jieba.posseg.POSTokenizer)
        vars(tagger).update(tokenizer=tokenizer, word_tag_tab=dict(jieba.posseg.dt.word_tag_tab))
    else:
        tokenizer = module.Tokenizer()
        tagger = module.posseg.POSTokenizer(tokenizer)
    yield SimpleNamespace(tokenizer=tokenizer, tagger=tagger)
    jieba.finalseg.Force_Split_Words.clear()


def public_callables():
    """The path of each of jieba's functions, classes and methods."""
    owners = ["", "posseg.", "analyse.", "dt.", "posseg.dt.", "analyse.default_tfidf.", "analyse.default_textrank."]
    for owner in [*owners, "posseg.pair."]:
        for name, value in inspect.getmembers(attrgetter(owner[:-1])(jieba) if owner else jieba, callable):
            is_own = str(getattr(value, "__module__", "")).startswith("jieba") and name not in INTERNAL
            # posseg imports the logging and Paddle calls along with its helpers.
            is_imported = owner == "posseg." and name in ("setLogLevel", "enable_paddle", "strdecode")
            if is_own and not is_imported and not name.startswith("_"):
                yield owner + name


def shape(value):
    """The types in a result."""
    if isinstance(value, GeneratorType):
        return "generator", shape(list(value))
    if isinstance(value, list | set):
        assert value
        return type(value).__name__, frozenset(map(shape, value))
    if isinstance(value, tuple):
        return tuple(map(shape, value))
    if isinstance(value, dict):
        return "dict", shape(next(iter(value.items())))
    return type(value).__name__


@pytest.mark.parametrize("path", list(public_callables()))
def test_the_signature_is_jiebas(path):
    def parameters(module, path):
        found = inspect.signature(attrgetter(path)(module)).parameters.values()
        return [(parameter.name, parameter.kind, parameter.default) for parameter in found]

    # jieba's lcut hands any arguments to cut.
    theirs = parameters(jieba, path.replace("lcut", "cut"))
    ours = parameters(hanbeam.jieba, path)
    if path in ("posseg.dt.cut", "posseg.dt.lcut"):
        assert ours.pop()[0] == "use_paddle"
    assert ours == theirs


def test_the_walk_finds_jiebas_interface():
    paths = set(public_callables())
    assert {"cut", "Tokenizer", "dt.add_word", "posseg.pair.encode", "analyse.textrank", "setLogLevel"} <= paths


@pytest.mark.parametrize(
    "call",
    [
        "cut(TEXT)",
        "cut(sentence=TEXT, cut_all=True, HMM=False, use_paddle=False)",
        "lcut(TEXT, HMM=False)",
        "cut_for_search(TEXT)",
        "lcut_for_search(sentence=TEXT, HMM=False)",
        "tokenize(TEXT)",
        "tokenize(unicode_sentence=TEXT, mode='search', HMM=False)",
        "suggest_freq('台中')",
        "suggest_freq(segment=('中', '将'), tune=False)",
        "get_FREQ('北京')",
        "get_FREQ('京北京北')",
        "get_DAG(TEXT)",
        "get_dict_file().readline()",
        "initialize()",
        "strdecode(TEXT.encode())",
        "setLogLevel(logging.INFO)",
        "disable_parallel()",
        "dt.check_initialized()",
        "dt.FREQ",
        "dt.total",
        "dt.initialized",
        "posseg.cut(TEXT, HMM=False, use_paddle=False)",
        "posseg.lcut(TEXT)",
        "posseg.dt.cut(TEXT)",
        "posseg.dt.makesure_userdict_loaded()",
        "posseg.dt.word_tag_tab",
        "posseg.dt.get_DAG(TEXT)",
        "posseg.initialize()",
        "analyse.extract_tags(TEXT)",
        "analyse.tfidf(TEXT.encode(), 3, True)",
        "analyse.extract_tags(TEXT, withFlag=True)",
        "analyse.extract_tags(TEXT, allowPOS=['n', 'ns'], withFlag=True)",
        "analyse.extract_tags(TEXT, allowPOS=('n', 'ns'), withFlag=True, withWeight=True)",
        "analyse.textrank(SPACED)",
        "analyse.textrank(SPACED, topK=None, withWeight=True, withFlag=True)",
        "analyse.default_textrank.extract_tags(SPACED, withWeight=True)",
        "analyse.default_textrank.pairfilter(next(posseg.cut('北京')))",
        "analyse.default_tfidf.idf_freq",
        "analyse.default_tfidf.median_idf",
        "analyse.default_tfidf.stop_words",
    ],
)
def test_the_result_has_jiebas_types(call):
    jieba.initialize()
    names = {"TEXT": TEXT, "SPACED": SPACED, "logging": logging}
    theirs, ours = (shape(eval(call, vars(module) | names)) for module in (jieba, hanbeam.jieba))
    assert ours == theirs


@pytest.mark.parametrize("text", [TEXT, "", " ", "\n\n", " a  b\u3000", "𠮷👍🏽\ud800é", *SENTENCES[:20]])
def test_the_tokens_join_to_the_text(module, text):
    words = module.lcut(text)
    assert "".join(words) == text
    assert all(words)
    assert list(module.cut(text)) == words
    assert "".join(word for word, _ in module.posseg.cut(text)) == text
    assert [word for word, _, _ in module.tokenize(text)] == words
    assert [word for word, _, _ in module.tokenize(text, "search")] == module.lcut_for_search(text)
    for mode in ("default", "search"):
        assert all(text[start:end] == word for word, start, end in module.tokenize(text, mode))


def test_whitespace_and_marks_are_tokens(module):
    assert module.lcut(" 北京\t 上海\r\n\n好……") == [" ", "北京", "\t", " ", "上海", "\r\n", "\n", "好", "…", "…"]


def test_a_name_is_one_word(module):
    assert module.posseg.pair("王建国", "nr") in module.posseg.lcut("记者王建国来了")
    assert "王建国" in module.lcut("记者王建国来了")


def test_the_flags_are_spelled_alike(module):
    assert list(map(str, module.posseg.cut("我的 iPhone，"))) == ["我/r", "的/uj", " /x", "iPhone/eng", "，/x"]
    flags = dict(module.posseg.cut("他笑着说，我吃了一个苹果，跑得很快，她激动地说，我听说过这本书"))
    assert [flags[word] for word in "着了得地过"] == ["uz", "ul", "ud", "uv", "ug"]
    assert all(flag.islower() for text in SENTENCES for _, flag in module.posseg.cut(text))


@pytest.mark.parametrize("encoding", ["utf-8", "gbk"])
def test_bytes_are_decoded(module, encoding):
    data = TEXT.encode(encoding)
    assert module.lcut(data) == module.lcut(TEXT)
    assert module.lcut_for_search(data) == module.lcut_for_search(TEXT)
    assert module.posseg.lcut(data) == module.posseg.lcut(TEXT)


def test_short_gbk_is_not_taken_for_damaged_utf8(module):
    assert [module.lcut(word.encode("gbk")) for word in ("下班", "我")] == [["下班"], ["我"]]


def test_a_character_of_no_width_is_not_part_of_a_word(module):
    text = "\ufeff北京\u200b\u200b上海，开心\u200b"
    words = ["\ufeff", "北京", "\u200b", "\u200b", "上海", "，", "开心", "\u200b"]
    assert module.lcut(text) == module.lcut_for_search(text) == words
    assert dict(module.posseg.cut(text))["\u200b"] == "x"


def test_the_keyword_classes_have_modules(module):
    for name, wanted in [("tfidf", "TFIDF"), ("textrank", "TextRank")]:
        found = importlib.import_module(f"{module.__name__}.analyse.{name}")
        assert getattr(found, wanted) is getattr(module.analyse, wanted)
        assert callable(getattr(module.analyse, name))


def test_what_is_not_text_raises_alike(module):
    for call in (module.lcut, module.lcut_for_search, module.posseg.lcut, module.analyse.extract_tags):
        with pytest.raises(AttributeError):
            call(float("nan"))
    with pytest.raises(ValueError, match=r"str|unicode"):
        list(module.tokenize(b"bytes"))
    with pytest.raises(NotImplementedError):
        module.posseg.dt.tokenize(TEXT)
    with pytest.raises(FileNotFoundError):
        module.load_userdict("no such file")


def test_the_full_mode_has_overlapping_words(module):
    assert module.lcut("他来到北京大学", cut_all=True) == ["他", "来到", "北京", "北京大学", "大学"]


def test_the_search_mode_puts_inner_words_first(module):
    assert module.lcut_for_search("他在北京大学") == ["他", "在", "北京", "大学", "北京大学"]


def test_the_graph_has_a_route(module):
    graph, route = module.get_DAG("我爱北京"), {}
    assert graph == {0: [0], 1: [1], 2: [2, 3], 3: [3]}
    module.calc("我爱北京", graph, route)
    assert {start: last for start, (_, last) in route.items()} == {0: 0, 1: 1, 2: 3, 3: 3, 4: 0}
    assert route[0][0] < route[2][0] < 0
    table = module.Tokenizer.gen_pfdict(io.BytesIO("月光酒 3 n\n月 2\n".encode()))
    assert table == ({"月光酒": 3, "月光": 0, "月": 2}, 5)


def test_a_pair(module):
    pair = module.posseg.pair
    [made] = module.posseg.lcut("北京")
    word, flag = made
    assert (word, flag) == (made.word, made.flag) == ("北京", "ns")
    assert (repr(made), str(made), made.encode("gbk")) == ("pair('北京', 'ns')", "北京/ns", "北京/ns".encode("gbk"))
    assert made == pair(word="北京", flag="ns") == pickle.loads(pickle.dumps(made))
    assert made not in (pair("北京", "n"), ("北京", "ns"))
    assert len({made, pair("北京", "ns")}) == 1
    assert sorted([made, pair("上海", "z")])[1] is made
    made.flag = "place"
    assert vars(made) == {"word": "北京", "flag": "place"}


def test_words_come_and_go(fresh):
    tokenizer, text = fresh.tokenizer, "他在星河算力谷和上海"
    assert "星河算力谷" not in tokenizer.lcut(text)
    assert tokenizer.add_word("星河算力谷", tag="park") is None
    assert tokenizer.user_word_tag_tab == {"星河算力谷": "park"}
    assert tokenizer.FREQ["星河算力谷"] > 0
    assert "星河算力谷" in tokenizer.lcut(text)
    assert dict(fresh.tagger.cut(text))["星河算力谷"] == fresh.tagger.word_tag_tab["星河算力谷"] == "park"
    for word in ("星河算力谷", "上海"):
        assert tokenizer.del_word(word) is None
        assert word not in tokenizer.lcut(text) + tokenizer.lcut(text, cut_all=True) + tokenizer.lcut_for_search(text)
        assert tokenizer.FREQ[word] == 0
    tokenizer.add_word("上海".encode(), "500")
    assert "上海" in tokenizer.lcut(text)
    assert tokenizer.FREQ["上海"] == 500


@pytest.mark.parametrize("tag", ["n", "N", "w", "nx", "Ng", "uj", "ORG", "地名"])
def test_an_added_tag_comes_out_as_it_was_given(fresh, tag):
    fresh.tokenizer.add_word("星河算力谷", tag=tag)
    assert dict(fresh.tagger.cut("在星河算力谷"))["星河算力谷"] == tag


def test_an_added_word_does_not_break_a_longer_one(fresh):
    fresh.tokenizer.add_word("数据")
    assert fresh.tokenizer.lcut("数据库里的数据") == ["数据库", "里", "的", "数据"]


def test_a_suggested_frequency_joins_or_splits(fresh):
    tokenizer = fresh.tokenizer
    assert tokenizer.suggest_freq("爱北京") > 0
    assert tokenizer.lcut("我爱北京") == ["我", "爱", "北京"]
    tokenizer.suggest_freq("爱北京", tune=True)
    assert tokenizer.lcut("我爱北京") == ["我", "爱北京"]
    tokenizer.suggest_freq(["中国"], True)
    assert tokenizer.lcut("中国") == ["中国"]
    tokenizer.suggest_freq(("中", "国"), True)
    assert tokenizer.lcut("中国", HMM=False) == ["中", "国"]


@pytest.mark.parametrize("form", ["path", "Path", "binary", "text", "lines", "set"])
def test_a_user_dictionary_in_each_form(fresh, tmp_path, form):
    lines = ["", "星河算力谷 12 nt", "", "月光酒 nz", "云算力 500", "上海 0"]
    path = tmp_path / "words.txt"
    path.write_bytes("\r\n".join(lines).encode("utf-8-sig"))
    with path.open("rb") as binary, path.open(encoding="utf-8") as text:
        forms = {"path": str(path), "Path": path, "binary": binary, "text": text, "lines": lines}
        source = forms.get(form, set(lines))
        if form == "Path" and isinstance(fresh.tokenizer, jieba.Tokenizer):
            source = str(path)
        assert fresh.tokenizer.load_userdict(source) is None
    text = "星河算力谷的月光酒和云算力在上海"
    assert fresh.tokenizer.lcut(text) == ["星河算力谷", "的", "月光酒", "和", "云算力", "在", "上", "海"]
    assert {("星河算力谷", "nt"), ("月光酒", "nz")} <= set(map(tuple, fresh.tagger.cut(text)))
    assert fresh.tokenizer.FREQ["云算力"] == 500


def test_a_main_dictionary_replaces_the_added_words(module, tmp_path):
    path = tmp_path / "main.txt"
    path.write_text("爱北京 9 v\n我 5 r\n在 5 p\n星河 5 n\n算力 5 n\n谷 5 n\n", "utf-8")
    changed = module.Tokenizer(str(path))
    changed.tmp_dir = str(tmp_path)
    assert repr(changed) == f"<Tokenizer dictionary={str(path)!r}>"
    changed.add_word("星河算力谷")
    assert changed.lcut("我爱北京在星河算力谷") == ["我", "爱北京", "在", "星河算力谷"]
    changed.set_dictionary(str(path))
    assert changed.lcut("我爱北京在星河算力谷") == ["我", "爱北京", "在", "星河", "算力", "谷"]
    with changed.get_dict_file() as file:
        assert file.read() == path.read_bytes()
    tagger = module.posseg.POSTokenizer(changed)
    tagger.load_word_tag(path.open("rb"))
    assert module.posseg.pair("爱北京", "v") in tagger.lcut("我爱北京")
    assert module.lcut("我爱北京") == ["我", "爱", "北京"]


@pytest.fixture
def lists(tmp_path):
    (tmp_path / "idf.txt").write_text("北京 1.5\n大学 2.25\n学生 4\n喜欢 -0.5\n文化 9\n", "utf-8")
    (tmp_path / "stop.txt").write_text("喜欢\nof course\n老师\n", "utf-8")
    return SimpleNamespace(idf=str(tmp_path / "idf.txt"), stop=str(tmp_path / "stop.txt"))


@pytest.mark.parametrize("options", [{}, {"topK": 2}, {"topK": 0}, {"allowPOS": ("ns",)}, {"allowPOS": None}])
def test_tfidf_gives_jiebas_weights(lists, options):
    def weights(module):
        extractor = module.analyse.TFIDF(lists.idf)
        before = extractor.extract_tags(SPACED, withWeight=True, **options)
        extractor.set_stop_words(lists.stop)
        return [*before, *extractor.extract_tags(SPACED, withWeight=True, **options)]

    assert weights(hanbeam.jieba) == [(word, pytest.approx(weight)) for word, weight in weights(jieba)]


@pytest.mark.parametrize("options", [{}, {"topK": 2}, {"allowPOS": ("n", "ns")}, {"allowPOS": ()}])
def test_textrank_gives_jiebas_weights(lists, options):
    def weights(module):
        extractor = module.analyse.TextRank()
        before = extractor.textrank(SPACED, withWeight=True, **options)
        extractor.set_stop_words(lists.stop)
        extractor.span = 9
        return [*before, *extractor.textrank(SPACED, withWeight=True, **options)]

    assert weights(hanbeam.jieba) == [(word, pytest.approx(weight)) for word, weight in weights(jieba)]


def test_the_modules_own_lists_can_be_set(module, lists, monkeypatch):
    analyse = module.analyse
    for extractor in (analyse.default_tfidf, analyse.default_textrank):
        monkeypatch.setattr(extractor, "__dict__", vars(extractor) | {"stop_words": set(extractor.stop_words)})
    analyse.set_idf_path(lists.idf)
    analyse.set_stop_words(lists.stop)
    assert analyse.extract_tags(SPACED, topK=2) == ["文化", "学生"]
    assert not {"喜欢", "老师", "The"} & {*analyse.extract_tags(SPACED), *analyse.textrank(SPACED)}
    assert analyse.extract_tags("course") == ["course"]
    assert analyse.extract_tags("") == analyse.textrank("") == []


def test_the_analyzer_for_whoosh(module):
    tokens = module.analyse.ChineseAnalyzer()("我的北京大学; I have a Dream")
    places = [(token.text, token.startchar, token.endchar) for token in tokens]
    assert places == [("我", 0, 1), ("北京", 2, 4), ("大学", 4, 6), ("北京大学", 2, 6), ("dream", 17, 22)]
