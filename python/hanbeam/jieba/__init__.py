"""The interface of jieba 0.42.1, on hanbeam's model.

>>> import hanbeam.jieba as jieba
>>> jieba.lcut("我爱北京")
['我', '爱', '北京']

A program may put this package in `sys.modules` as `jieba`, and Python then runs its public modules again under that
name. So they hold no state, and import by absolute names.
"""

import logging
import re

from hanbeam.jieba import analyse, posseg
from hanbeam.jieba._defaults import tokenizer as dt
from hanbeam.jieba._input import strdecode
from hanbeam.jieba._tokenizer import Tokenizer

__all__ = [
    "Tokenizer",
    "add_word",
    "analyse",
    "calc",
    "cut",
    "cut_for_search",
    "default_logger",
    "del_word",
    "disable_parallel",
    "dt",
    "enable_paddle",
    "enable_parallel",
    "get_DAG",
    "get_FREQ",
    "get_dict_file",
    "initialize",
    "lcut",
    "lcut_for_search",
    "load_userdict",
    "posseg",
    "setLogLevel",
    "set_dictionary",
    "strdecode",
    "suggest_freq",
    "tokenize",
    "user_word_tag_tab",
]
# That of the interface, which programs test for.
__version__ = "0.42.1"

DEFAULT_DICT = None
default_logger = logging.getLogger(__name__)
# Programs split text with these, or replace them so that a word can hold a space, as it always can here.
re_han_default = re.compile(r"([\u4e00-\u9fd5A-Za-z0-9#%&+._-]+)")
re_skip_default = re.compile(r"(\r\n|\s)")

add_word = dt.add_word
calc = dt.calc
cut = dt.cut
cut_for_search = dt.cut_for_search
del_word = dt.del_word
get_DAG = dt.get_DAG
get_dict_file = dt.get_dict_file
initialize = dt.initialize
lcut = dt.lcut
lcut_for_search = dt.lcut_for_search
load_userdict = dt.load_userdict
set_dictionary = dt.set_dictionary
suggest_freq = dt.suggest_freq
tokenize = dt.tokenize
user_word_tag_tab = dt.user_word_tag_tab


def get_FREQ(k: str, d: int | None = None) -> int | None:
    """How often the model's corpus has the word `k`, or the frequency that it was added with, or else `d`."""
    return dt.FREQ.get(k, d)


def setLogLevel(log_level: int | str) -> None:
    """Sets the level of `default_logger`, to which nothing is logged."""
    default_logger.setLevel(log_level)


def enable_parallel(processnum: int | None = None) -> None:
    """Does nothing. Threads can cut long texts side by side, since the GIL is released."""


def disable_parallel() -> None:
    """Does nothing."""


def enable_paddle() -> None:
    """Does nothing: there is one model."""
