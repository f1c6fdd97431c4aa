"""Work on a column of text that pandas does value by value in Python, done once for each distinct value."""

from collections.abc import Callable

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from submissions.formats.datasets.model import STR


def mapped(values: pd.Series, function: Callable[[str], str]) -> pd.Series:
    """As `Series.map`."""
    texts = _texts(values)
    distinct = texts.unique()
    results = pa.array([str(function(text)) for text in distinct.to_pylist()], pa.large_string())
    column = pd.arrays.ArrowStringArray(results.take(pc.index_in(texts, distinct)), dtype=STR)
    return pd.Series(column, index=values.index, name=values.name, copy=False)


def is_among(values: pd.Series, others: pd.Series) -> pd.Series:
    """As `Series.isin`."""
    found = pc.is_in(_texts(values), _texts(others).unique())
    return pd.Series(found.to_numpy(zero_copy_only=False), index=values.index, name=values.name)


def _texts(values: pd.Series) -> pa.Array | pa.ChunkedArray:
    return pa.array(values.array if values.dtype == STR else values.astype(STR).array)
