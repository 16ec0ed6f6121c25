"""Cuts Chinese text into words and tags their parts of speech.

>>> import hanbeam
>>> hanbeam.Tagger().cut("我爱北京")
['我', '爱', '北京']
"""

from . import _native
from ._extractor import Extractor
from ._results import Analysis, Keyword, Term, Token
from ._tagger import Tagger

__all__ = ["Analysis", "Extractor", "Keyword", "Tagger", "Term", "Token"]
__version__: str = _native.VERSION
