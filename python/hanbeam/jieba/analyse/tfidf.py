"""Where jieba keeps `TFIDF`."""

from hanbeam.jieba._keywords import TFIDF

__all__ = ["TFIDF"]
