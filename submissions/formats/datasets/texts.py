"""Work on columns of text, done in Arrow: pandas does it value by value, or takes longer to begin than to do it."""

from collections.abc import Callable

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from submissions.formats.datasets.model import arrow_texts, text_series

BLANK = pa.scalar("", pa.large_string())


def mapped(values: pd.Series, function: Callable[[str], str]) -> pd.Series:
    """As `Series.map`."""
    texts = arrow_texts(values)
    distinct = texts.unique()
    results = pa.array([str(function(text)) for text in distinct.to_pylist()], pa.large_string())
    return text_series(results.take(pc.index_in(texts, distinct)), values.index, values.name)


def is_among(values: pd.Series, others: pd.Series) -> pd.Series:
    """As `Series.isin`."""
    found = pc.is_in(arrow_texts(values), arrow_texts(others).unique())
    return pd.Series(found.to_numpy(zero_copy_only=False), index=values.index, name=values.name)


def first_filled(columns: list[pd.Series]) -> pd.Series:
    """Each record's first text that is not blank."""
    texts = arrow_texts(columns[0])
    for column in columns[1:]:
        is_blank = pc.equal(texts, BLANK)
        texts = pc.if_else(is_blank, arrow_texts(column), texts)
    return text_series(texts, columns[0].index)
