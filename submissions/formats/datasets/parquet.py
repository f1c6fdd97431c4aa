"""Parquet, with the labels that its fields carry as metadata."""

import pandas as pd
import pyarrow as pa

from submissions.engine.findings import Findings, Refusal
from submissions.engine.runs import Source
from submissions.formats.datasets.model import Dataset, Type, Variable, from_iso, from_moments
from submissions.formats.datasets.parquet_size import read_within_limits


def read_parquet(source: Source, findings: Findings, encoding: str) -> Dataset:
    try:
        table = read_within_limits(source)
        variables = [
            _variable(field, column)
            for field, column in zip(table.schema, table.columns, strict=True)
            if not field.name.startswith("__index_level_")
        ]
    except (pa.ArrowException, OSError, ValueError) as error:
        raise Refusal(
            "data.broken", f"The Parquet file cannot be read ({error}).", source.location, "Export or copy it again."
        ) from error
    return Dataset.of(variables, source.name)


def _variable(field: pa.Field, column: pa.ChunkedArray) -> Variable:
    label = (field.metadata or {}).get(b"label", b"").decode(errors="replace")
    kind, values = _values(column.cast(column.type.value_type) if pa.types.is_dictionary(column.type) else column)
    return Variable(field.name, label, kind, values)


def _values(column: pa.ChunkedArray) -> tuple[Type, pd.Series]:
    stored = column.type
    if pa.types.is_date(stored):
        return Type.DATE, from_moments(column.cast(pa.timestamp("ms")).to_pandas(), Type.DATE)
    if pa.types.is_timestamp(stored):
        moments = column.to_pandas()
        # pandas has no date type, so its dates arrive as midnights.
        kind = Type.DATE if (moments.dropna() == moments.dropna().dt.normalize()).all() else Type.DATETIME
        return kind, from_moments(moments, kind)
    if pa.types.is_duration(stored):
        return Type.TIME, column.to_pandas().dt.total_seconds()
    if pa.types.is_time(stored):
        return Type.TIME, from_iso(column.cast(pa.string()).to_pandas(), Type.TIME)
    if pa.types.is_float32(stored) or pa.types.is_decimal(stored):
        # Through text, so that 5.1 does not become 5.099999904632568.
        return Type.NUMBER, column.cast(pa.string()).cast(pa.float64()).to_pandas()
    if pa.types.is_integer(stored) or pa.types.is_floating(stored):
        return Type.NUMBER, column.cast(pa.float64(), safe=False).to_pandas()
    return Type.TEXT, column.cast(pa.string()).to_pandas()
