"""Where jieba keeps `TextRank`."""

from hanbeam.jieba._keywords import TextRank

__all__ = ["TextRank"]
