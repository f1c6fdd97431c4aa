"""Reading the usual transport file without the library, which takes longer to load than a small study to read."""

import pandas as pd

from submissions.engine.findings import Findings
from submissions.engine.runs import Source
from submissions.formats.datasets.model import Dataset, Type, Variable, text_series, type_of_format
from submissions.formats.datasets.packed import Packed, PackedDataset
from submissions.formats.datasets.xport_cards import check_whole
from submissions.formats.datasets.xport_columns import numbers_of, stored_columns, texts_of
from submissions.formats.datasets.xport_layout import StoredVariable, plain_header


def read_transport(source: Source, findings: Findings, encoding: str) -> Dataset:
    columns = stored_columns(source, check_whole(source))
    dataset = _plain_dataset(source, columns)
    if dataset is not None:
        return dataset
    from submissions.formats.datasets.sas import read_any_xport

    return read_any_xport(source, columns, findings, encoding)


def _plain_dataset(source: Source, columns: list[Packed]) -> Dataset | None:
    header = plain_header(source.path)
    if header is None or not columns:
        return None
    variables = []
    for stored, column in zip(header.variables.values(), columns, strict=True):
        variable = _variable(stored, column)
        if variable is None:
            return None
        variables.append((variable, column.codes))
    return PackedDataset.of_distinct(variables, source.name, header.label)


def _variable(stored: StoredVariable, column: Packed) -> Variable | None:
    """With its distinct values. None unless they are text in UTF-8, or numbers as SAS writes them."""
    if stored.is_text:
        try:
            return Variable(stored.name, stored.label, Type.TEXT, text_series(texts_of(column.distinct, "utf-8")))
        except UnicodeDecodeError:
            return None
    numbers = numbers_of(column.distinct)
    if numbers is None:
        return None
    kind = type_of_format(stored.sas_format)
    return Variable(stored.name, stored.label, kind, pd.Series(numbers, copy=False), stored.sas_format)
