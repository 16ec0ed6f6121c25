"""The tokenizer for spaCy."""

import pickle

import spacy

import hanbeam
import hanbeam.spacy
from support import AWKWARD, run_python


def pipeline(**options):
    return spacy.blank("zh", config={"nlp": {"tokenizer": {"@tokenizers": "hanbeam.Tokenizer.v1", **options}}})


def test_a_doc_keeps_the_text_and_has_the_taggers_tokens(tagger):
    nlp = pipeline()
    for text in AWKWARD:
        doc = nlp(text)
        assert doc.text == text
        words = [token for token in doc if token.tag_ != "_SP"]
        assert [(token.text, token.tag_, token.idx, token.idx + len(token)) for token in words] == tagger.tag(text)


def test_whitespace_follows_spacys_convention():
    doc = pipeline()(" 我 爱  北京\n")
    assert [token.text_with_ws for token in doc] == [" ", "我 ", "爱 ", " ", "北京", "\n"]
    assert [token.pos_ for token in doc] == ["SPACE", "PRON", "VERB", "SPACE", "PROPN", "SPACE"]


def test_a_tagger_of_ones_own_survives_pickling():
    nlp = spacy.blank("zh")
    nlp.tokenizer = hanbeam.spacy.Tokenizer(
        nlp.vocab, hanbeam.Tagger(dicts=[{"爱北京": "mine", "月光酒": "PRON"}], upos=True)
    )
    doc = pickle.loads(pickle.dumps(nlp))("我爱北京")
    assert [(token.tag_, token.pos_) for token in doc] == [("PRON", "PRON"), ("X", "X")]


def test_a_saved_pipeline_loads_with_no_import_and_runs_in_processes(dictionary, tmp_path):
    nlp = pipeline(dicts=[str(dictionary), ["爱北京", ["云算力", "nz"]]], dict_mode="yield", join_names=True)
    nlp.add_pipe("sentencizer")
    nlp.to_disk(tmp_path / "saved")
    run_python(f"""
        import spacy
        nlp = spacy.load({str(tmp_path / "saved")!r})
        for doc in nlp.pipe(["王建国爱北京。星河算力谷的云算力"] * 4, n_process=2):
            assert [token.text for token in doc] == ["王建国", "爱北京", "。", "星河算力谷", "的", "云算力"]
            assert (doc[-1].tag_, len(list(doc.sents))) == ("nz", 2)
    """)
