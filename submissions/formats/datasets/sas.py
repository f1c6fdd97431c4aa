"""SAS transport files (versions 5 and 8) and sas7bdat."""

import codecs
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyreadstat

from submissions.engine import limits
from submissions.engine.findings import Findings
from submissions.engine.runs import Source
from submissions.formats.datasets.model import STR, Dataset, Type, Variable, type_of_format
from submissions.formats.datasets.packed import Packed, PackedDataset
from submissions.formats.datasets.sas_text import SasText
from submissions.formats.datasets.xport_cards import CARD as CARD
from submissions.formats.datasets.xport_cards import HEADER as HEADER
from submissions.formats.datasets.xport_cards import broken, check_whole
from submissions.formats.datasets.xport_columns import numbers_of, stored_columns, texts_of
from submissions.formats.decoding import note_windows_1252, undecodable

LABEL_WIDTH = 40
FAULTS = (pyreadstat.ReadstatError, pyreadstat.PyreadstatError)


def read_xport(source: Source, findings: Findings, encoding: str) -> Dataset:
    return read_any_xport(source, stored_columns(source, check_whole(source)), findings, encoding)


def read_any_xport(source: Source, columns: list[Packed], findings: Findings, encoding: str) -> Dataset:
    return _read(partial(_xport_contents, source, columns), source, findings, encoding)


def read_sas7bdat(source: Source, findings: Findings, encoding: str) -> Dataset:
    with suppress(*FAULTS):  # reading it whole will say what is wrong
        meta = pyreadstat.read_sas7bdat(str(source.path), metadataonly=True, encoding="latin1")[1]
        limits.enforce("DATASET_CELLS", (meta.number_rows or 0) * (meta.number_columns or 0), source.location)
        _check_text_size(source, meta)
    return _read(partial(_contents, pyreadstat.read_sas7bdat, source), source, findings, encoding)


def _check_text_size(source: Source, meta: Any) -> None:
    """Compression packs away a value's padding, which costs nothing to read, but a run of any other letter too."""
    texts = [name for name, kind in meta.readstat_variable_types.items() if kind == "string"]
    width = sum(meta.variable_storage_width[name] for name in texts)
    if not limits.is_out_of_proportion(width * (meta.number_rows or 0), source):
        return
    step = max(1, limits.HARMLESS_BYTES // width)
    text_bytes = 0
    for start in range(0, meta.number_rows, step):
        columns, _ = pyreadstat.read_sas7bdat(
            str(source.path), encoding="latin1", usecols=texts, row_offset=start, row_limit=step, output_format="dict"
        )
        if not any(map(len, columns.values())):
            return  # it has fewer records than it states
        text_bytes += sum(len(value or "") for values in columns.values() for value in values)
        limits.enforce_bytes("DATASET_MB", text_bytes, source)


class _Contents(NamedTuple):
    variables: list[Variable]
    label: str
    widths: dict[str, int]  # in bytes, by variable
    codes: list[np.ndarray] | None = None  # with these, a variable has its distinct values, by their first rows

    def dataset(self, source: Source) -> Dataset:
        if self.codes:
            columns = list(zip(self.variables, self.codes, strict=True))
            return PackedDataset.of_distinct(columns, source.name, self.label)
        return Dataset.of(self.variables, source.name, label=self.label)

    def texts(self) -> Iterator[str]:
        yield self.label
        for variable in self.variables:
            yield variable.name
            yield variable.label
            if variable.type == Type.TEXT:
                yield from variable.values.dropna().unique().tolist()


def _contents(reader: Callable[..., Any], source: Source, encoding: str | None) -> _Contents:
    frame, meta = reader(str(source.path), encoding=encoding, disable_datetime_conversion=True)
    variables = [_variable(values, meta) for _, values in frame.items()]
    return _Contents(variables, meta.file_label or "", meta.variable_storage_width)


def _xport_contents(source: Source, columns: list[Packed], encoding: str | None) -> _Contents:
    """Whatever is out of the ordinary is left to the library, which knows more encodings too."""
    packed = _packed_contents(source, columns, encoding) if columns and encoding in (None, "latin1") else None
    return packed or _contents(pyreadstat.read_xport, source, encoding)


def _packed_contents(source: Source, columns: list[Packed], encoding: str | None) -> _Contents | None:
    _, meta = pyreadstat.read_xport(str(source.path), encoding=encoding, metadataonly=True, output_format="dict")
    lengths = [column.distinct.type.byte_width for column in columns]
    if list(meta.variable_storage_width.values()) != lengths or not all(meta.column_names):
        return None
    variables = []
    for name, column in zip(meta.column_names, columns, strict=True):
        if meta.readstat_variable_types[name] == "string":
            distinct = pd.array(texts_of(column.distinct, encoding or "utf-8"), dtype=STR)
        elif (distinct := numbers_of(column.distinct)) is None:
            return None
        variables.append(_variable(pd.Series(distinct, index=column.first_rows(), name=name), meta))
    codes = [column.codes for column in columns]
    return _Contents(variables, meta.file_label or "", meta.variable_storage_width, codes)


def _read(contents_in: Callable[[str | None], _Contents], source: Source, findings: Findings, encoding: str) -> Dataset:
    """As the file says, or as UTF-8; else in the encoding named; else value by value."""
    with suppress(UnicodeDecodeError, *FAULTS):
        return contents_in(None).dataset(source)
    try:
        stored = contents_in("latin1")  # which keeps every byte as it is
    except FAULTS as error:
        raise broken(source, str(error)) from error
    text = SasText(value.encode("latin1") for value in stored.texts() if not value.isascii())
    try:
        if encoding and not text.is_utf8 and not _names_utf8(encoding):
            return contents_in(encoding).dataset(source)
        return _Decoder(text, source, findings).contents(stored).dataset(source)
    except (UnicodeDecodeError, *FAULTS) as error:
        raise undecodable(source.location, encoding) from error


def _names_utf8(encoding: str) -> bool:
    with suppress(LookupError):  # the library knows names that Python does not
        return codecs.lookup(encoding).name == "utf-8"
    return False


def _variable(values: pd.Series, meta: Any) -> Variable:
    name = str(values.name)
    label = meta.column_names_to_labels[name] or ""
    if meta.readstat_variable_types[name] == "string":
        return Variable(name, label, Type.TEXT, values)
    sas_format = meta.original_variable_types.get(name) or ""
    return Variable(name, label, type_of_format(sas_format), values, sas_format)


class _Decoder:
    """From text that holds a file's bytes, one to a character."""

    def __init__(self, text: SasText, source: Source, findings: Findings):
        self.text, self.at, self.findings = text, source.location, findings

    def contents(self, stored: _Contents) -> _Contents:
        variables = [self.variable(variable, stored.widths[variable.name]) for variable in stored.variables]
        label = self.value(stored.label, LABEL_WIDTH, "the dataset's label")
        return stored._replace(variables=variables, label=label)

    def variable(self, variable: Variable, width: int) -> Variable:
        name = self.value(variable.name, LABEL_WIDTH, "a variable's name")
        label = self.value(variable.label, LABEL_WIDTH, f"the label of {name}")
        values = variable.values
        if variable.type == Type.TEXT:
            decoded = {
                value: self.value(value, width, f"{name} (record {row + 1})")
                for row, value in values.dropna().drop_duplicates().items()
                if not value.isascii()
            }
            values = values.map(decoded).fillna(values) if decoded else values
        return replace(variable, name=name, label=label, values=values)

    def value(self, stored: str, width: int, place: str) -> str:
        if stored.isascii():
            return stored
        decoded = self.text.decode(stored.encode("latin1"), width)
        if decoded.is_windows_1252:
            note_windows_1252(self.at, self.findings)
        if decoded.is_cut:
            message = "Text was cut off inside a letter, and is read without that letter, in"
            remedy = "Lengthen the variable or shorten the label, and export the dataset again."
            self.findings.warning("text.cut-letter", message, self.at, remedy, [place])
        return decoded.text
