"""Measuring a Parquet file before it is unpacked: a few hundred bytes of one can stand for gigabytes."""

from collections.abc import Iterator
from typing import Any

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from submissions.engine import limits
from submissions.engine.runs import Source

BYTES_PER_VALUE = 8  # a number, or the place of a text
BATCH_BYTES = 50_000_000
# Arrow cannot read these encodings as a dictionary.
DELTAS = {"DELTA_BYTE_ARRAY", "DELTA_LENGTH_BYTE_ARRAY"}


def read_within_limits(source: Source) -> pa.Table:
    """Columns of text come as dictionaries, which hold each distinct value once."""
    with pq.ParquetFile(source.path) as file:
        _check_stated_size(file.metadata, source)
        _refuse_nested(file.schema_arrow)
        texts = [column.path for column in _columns(file.metadata) if column.physical_type == "BYTE_ARRAY"]
        deltas = [chunk for chunk in _chunks(file.metadata) if DELTAS & set(chunk.encodings)]
        text_bytes = sum(column.length * file.metadata.num_rows for column in _fixed_width(file.metadata))
        limits.enforce_bytes("DATASET_MB", text_bytes, source)
        for size in _batch_sizes(file, deltas):
            text_bytes += size
            limits.enforce_bytes("DATASET_MB", text_bytes, source)
    as_dictionaries = set(texts) - {chunk.path_in_schema for chunk in deltas}
    with pq.ParquetFile(source.path, read_dictionary=sorted(as_dictionaries)) as file:
        table = file.read()
    limits.enforce_bytes("DATASET_MB", text_bytes + sum(map(_spelled_out_size, table.columns)), source)
    return table


def _columns(metadata: Any) -> list[Any]:
    return [metadata.schema.column(number) for number in range(metadata.num_columns)]


def _fixed_width(metadata: Any) -> list[Any]:
    return [column for column in _columns(metadata) if column.physical_type == "FIXED_LEN_BYTE_ARRAY"]


def _chunks(metadata: Any) -> Iterator[Any]:
    for group in map(metadata.row_group, range(metadata.num_row_groups)):
        yield from map(group.column, range(group.num_columns))


def _check_stated_size(metadata: Any, source: Source) -> None:
    chunks = list(_chunks(metadata))
    values = max(metadata.num_rows * metadata.num_columns, sum(chunk.num_values for chunk in chunks))
    limits.enforce("DATASET_CELLS", values, source.location)
    limits.enforce_proportion(values * BYTES_PER_VALUE, source)
    limits.enforce_proportion(sum(chunk.total_uncompressed_size for chunk in chunks), source)


def _refuse_nested(schema: pa.Schema) -> None:
    for field in schema:
        if pa.types.is_nested(field.type):
            raise ValueError(f"{field.name} holds lists or records, and not single values")


def _batch_sizes(file: Any, chunks: list[Any]) -> Iterator[int]:
    """Of these chunks' columns, a few rows at a time. No value is longer than the chunk that holds it."""
    for name in sorted({chunk.path_in_schema for chunk in chunks}):
        longest = max(chunk.total_uncompressed_size for chunk in chunks if chunk.path_in_schema == name)
        for batch in file.iter_batches(max(1, BATCH_BYTES // max(longest, 1)), columns=[name]):
            yield batch.nbytes


def _spelled_out_size(column: pa.ChunkedArray) -> int:
    if not pa.types.is_dictionary(column.type):
        return 0
    lengths = (pc.binary_length(chunk.dictionary).take(chunk.indices) for chunk in column.chunks)
    return sum(pc.sum(length).as_py() or 0 for length in lengths)
