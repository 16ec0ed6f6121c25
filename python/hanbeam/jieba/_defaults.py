"""The objects behind the modules' functions. They share one vocabulary."""

from hanbeam.jieba._keywords import TFIDF, TextRank
from hanbeam.jieba._pos_tokenizer import default as pos_tokenizer
from hanbeam.jieba._tokenizer import default as tokenizer

__all__ = ["pos_tokenizer", "textrank", "tfidf", "tokenizer"]

tfidf = TFIDF()
textrank = TextRank()
