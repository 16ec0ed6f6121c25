"""Tags a column of a Spark DataFrame. It needs pyspark, and hanbeam on the executors too."""

import functools
import pickle
import warnings

try:
    import pyarrow as pa
    from pyspark import TaskContext
    from pyspark.sql import Column
    from pyspark.sql.functions import arrow_udf  # type: ignore[attr-defined]  # Spark's stubs lack it.
    from pyspark.sql.pandas.types import from_arrow_type
except ImportError as error:
    raise ImportError("hanbeam.spark needs Spark 4.1 or later: pip install 'pyspark[sql]>=4.1'") from error

from ._arrow import TOKEN
from ._tagger import ModelChangedWarning, Tagger

__all__ = ["tag"]


def tag(column: Column | str, tagger: Tagger | None = None) -> Column:
    """The tokens of each string in `column`, as `array<struct<word, tag, start, end>>`. A null stays null.

    The tagger, by default `Tagger()`, travels to the executors with its model and dictionaries.
    """
    if not isinstance(tagger, Tagger | None):
        raise TypeError(f"tagger must be a hanbeam.Tagger, not {type(tagger).__name__}")
    # Spark unpickles the function for every task. Bytes are cheap to unpickle, and a tagger is not.
    pickled = pickle.dumps(tagger or Tagger())

    def hanbeam_tag(texts: pa.Array) -> pa.Array:
        task = TaskContext.get()
        return _load(pickled).tag_arrow(texts, threads=max(1, int(task.cpus())) if task else 1)

    tokens: Column = arrow_udf(hanbeam_tag, from_arrow_type(pa.list_(TOKEN)))(column)
    return tokens


@functools.lru_cache(maxsize=8)
def _load(pickled: bytes) -> Tagger:
    """Spark reuses a Python worker for task after task, so each worker loads a tagger once."""
    try:
        # One column must not hold the tokens of two models.
        with warnings.catch_warnings(action="error", category=ModelChangedWarning):
            tagger: Tagger = pickle.loads(pickled)
    except ModelChangedWarning:
        raise ValueError(
            "this executor's built-in model is not the driver's; install the same release of hanbeam in both places"
        ) from None
    return tagger
