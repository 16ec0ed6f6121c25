"""What `hanbeam.jieba` does beyond jieba, and real programs that were written for jieba."""

import copy
import pickle
import random
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

import hanbeam
import hanbeam.jieba as jieba
from support import AWKWARD, SENTENCES, run_python

DOCUMENTS = ["这家酒店很干净，服务很好", "房间干净，早餐很好", "房间很脏，服务太差", "酒店太差，早餐很脏"]
AS_JIEBA = "import sys, hanbeam.jieba; sys.modules['jieba'] = hanbeam.jieba"


@pytest.fixture
def tokenizer():
    return jieba.Tokenizer()


def test_the_words_are_the_taggers():
    tagger = hanbeam.Tagger(join_names=True)
    for text in SENTENCES:
        assert "".join(jieba.lcut(text)) == text
        words = [word for word in tagger.cut(text) if word.isalnum()]
        assert [word for word in jieba.cut(text) if word.isalnum()] == words
        assert [word for word, _ in jieba.posseg.cut(text)] == jieba.lcut(text)


@pytest.mark.parametrize("text", AWKWARD, ids=range(len(AWKWARD)))
def test_every_mode_covers_awkward_text(tokenizer, dictionary, text):
    tokenizer.load_userdict(dictionary)
    assert "".join(tokenizer.cut(text)) == text
    assert all(text[start:end] == word for word, start, end in tokenizer.tokenize(text, "search"))
    assert set("".join(tokenizer.cut(text, cut_all=True))) == set(text)


def test_the_mode_can_be_changed(tokenizer):
    tokenizer.add_word("数据")
    assert (tokenizer.dict_mode, tokenizer.lcut("数据库")) == ("yield", ["数据库"])
    tokenizer.dict_mode = "force"
    assert tokenizer.lcut("数据库") == ["数据", "库"]
    with pytest.raises(ValueError, match="dict_mode must be one of"):
        tokenizer.dict_mode = "maybe"


def test_a_bad_word_is_refused_at_once_and_changes_nothing(tokenizer):
    tokenizer.add_word("爱北京")
    tokenizer.add_word(" ")
    with pytest.raises(ValueError, match="at most 256 characters"):
        tokenizer.add_word("长" * 257)
    with pytest.raises(ValueError, match="cannot be a tag"):
        tokenizer.add_word("月光酒", tag="a drink")
    with pytest.raises(ValueError, match=r"<words>:2: .*over 256"):
        tokenizer.load_userdict(["我爱北京", "长" * 257])
    with pytest.raises(FileNotFoundError):
        tokenizer.set_dictionary("no such file")
    assert tokenizer.lcut("我爱北京") == ["我", "爱北京"]


def test_words_added_one_by_one_act_as_if_added_together(tokenizer):
    choose = random.Random(1)
    text = "".join(SENTENCES[:4])
    tagger = jieba.posseg.POSTokenizer(tokenizer)
    for step in range(600):
        start = choose.randrange(len(text))
        word = text[start : start + choose.randint(1, 4)]
        tokenizer.add_word(word, choose.choice([None, None, 0]), choose.choice([None, "n", "mine"]))
        pairs = tagger.lcut(text)
        if step % 20 == 0:
            assert pickle.loads(pickle.dumps(tagger)).lcut(text) == pairs


def test_repeating_a_change_does_not_grow_a_pickle(tokenizer, dictionary):
    sizes = set()
    for _ in range(5):
        tokenizer.load_userdict(dictionary)
        tokenizer.add_word("爱北京")
        sizes.add(len(pickle.dumps(tokenizer)))
    assert len(sizes) == 1
    dictionary.unlink()
    assert copy.deepcopy(tokenizer.lcut)("爱北京的月光酒") == ["爱北京", "的", "月光酒"]


def test_threads_cut_while_words_are_added(tokenizer):
    words = [f"星{chr(0x4E00 + n)}算力谷" for n in range(1500)]
    # Long enough that the GIL is released.
    text = "，".join(words[::10])
    done = threading.Event()

    def cut_until_done():
        counts = []
        while not done.is_set():
            cut = tokenizer.lcut(text)
            assert "".join(cut) == text
            counts.append(len(set(cut) & set(words)))
        assert counts == sorted(counts)

    def add(some):
        for word in some:
            tokenizer.add_word(word)
            assert word in tokenizer.lcut(f"他在{word}工作")

    with ThreadPoolExecutor(4) as pool:
        cutters = [pool.submit(cut_until_done) for _ in range(2)]
        try:
            list(pool.map(add, [words[::2], words[1::2]]))
        finally:
            done.set()
        assert [cutter.result() for cutter in cutters] == [None, None]
    assert tokenizer.lcut(text)[::2] == words[::10]


def test_keywords_are_weighed_in_either_script():
    weights = dict(jieba.analyse.extract_tags("问题，問題，熊猫\r\n", withWeight=True))
    assert weights.keys() == {"问题", "問題", "熊猫"}
    assert weights["问题"] == weights["問題"] < weights["熊猫"]


def test_the_calls_that_need_do_nothing_are_silent():
    done = run_python("""
        import sys, threading
        import hanbeam.jieba as jieba
        jieba.enable_paddle(), jieba.enable_parallel(4), jieba.initialize(), jieba.setLogLevel("INFO")
        assert jieba.lcut("我爱北京", use_paddle=True) == ["我", "爱", "北京"]
        assert threading.active_count() == 1 and not {"jieba", "whoosh"} & set(sys.modules)
    """)
    assert done.stdout + done.stderr == b""


def test_under_jiebas_name_the_submodules_share_its_words():
    run_python(f"""
        {AS_JIEBA}
        import jieba, jieba.analyse, jieba.posseg as pseg
        from jieba.analyse.analyzer import ChineseAnalyzer
        from jieba.analyse.tfidf import TFIDF
        assert jieba.analyse.tfidf("北京") == TFIDF().extract_tags("北京") == ["北京"]
        jieba.add_word("星河算力谷", tag="nt")
        assert pseg.lcut("星河算力谷") == [pseg.pair("星河算力谷", "nt")]
        assert jieba.analyse.extract_tags("他在星河算力谷") == ["星河算力谷"]
        assert "星河算力谷" in [token.text for token in ChineseAnalyzer()("他在星河算力谷")]
        assert "hanbeam" in pseg.__file__
    """)


def test_scikit_learn_sends_the_added_words_to_its_workers():
    run_python(f"""
        import hanbeam.jieba as jieba
        from sklearn.feature_extraction.text import TfidfVectorizer
        from sklearn.model_selection import cross_validate
        from sklearn.naive_bayes import MultinomialNB
        from sklearn.pipeline import make_pipeline

        jieba.add_word("很干净")
        pipeline = make_pipeline(TfidfVectorizer(tokenizer=jieba.lcut, token_pattern=None), MultinomialNB())
        result = cross_validate(pipeline, {DOCUMENTS} * 4, [1, 1, 0, 0] * 4, cv=2, n_jobs=2, return_estimator=True)
        assert list(result["test_score"]) == [1, 1]
        assert {{"很干净", "酒店"}} <= set(result["estimator"][0][0].vocabulary_)
    """)


def test_rank_bm25():
    from rank_bm25 import BM25Okapi

    index = BM25Okapi([jieba.lcut(document) for document in [*DOCUMENTS, *SENTENCES]])
    assert index.get_top_n(list(jieba.cut_for_search("干净的房间")), [*DOCUMENTS, *SENTENCES], n=1) == [DOCUMENTS[1]]


def test_wordcloud():
    from wordcloud import WordCloud

    text = "。".join(DOCUMENTS) + "。酒店"
    cloud = WordCloud(collocations=False, random_state=1).generate(" ".join(jieba.cut(text)))
    assert cloud.words_["酒店"] > cloud.words_["房间"]
    weights = dict(jieba.analyse.extract_tags(text, withWeight=True))
    assert cloud.generate_from_frequencies(weights).to_array().any()


def test_spacys_own_segmenter():
    run_python(f"""
        {AS_JIEBA}
        from spacy.lang.zh import Chinese
        nlp = Chinese.from_config({{"nlp": {{"tokenizer": {{"segmenter": "jieba"}}}}}})
        doc = nlp("1998年， 王建国在北京工作")
        assert [token.text_with_ws for token in doc] == ["1998年", "， ", "王建国", "在", "北京", "工作"]
    """)
