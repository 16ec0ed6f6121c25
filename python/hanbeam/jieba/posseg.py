"""Words with their parts of speech, as `jieba.posseg` gives them."""

from hanbeam.jieba._defaults import pos_tokenizer as dt
from hanbeam.jieba._pair import pair
from hanbeam.jieba._pos_tokenizer import POSTokenizer

__all__ = ["POSTokenizer", "cut", "dt", "initialize", "lcut", "pair"]

cut = dt.cut
initialize = dt.initialize
lcut = dt.lcut
