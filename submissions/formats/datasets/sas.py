"""SAS transport files (versions 5 and 8) and sas7bdat."""

import codecs
import mmap
import struct
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any

import pandas as pd
import pyreadstat

from submissions.engine import limits
from submissions.engine.findings import Findings, Refusal
from submissions.engine.runs import Source
from submissions.formats.datasets.model import Dataset, Type, Variable, type_of_format
from submissions.formats.datasets.sas_text import SasText
from submissions.formats.decoding import note_windows_1252, undecodable

CARD = 80
HEADER = b"HEADER RECORD*******"
LABEL_WIDTH = 40
FAULTS = (pyreadstat.ReadstatError, pyreadstat.PyreadstatError)


def read_xport(source: Source, findings: Findings, encoding: str) -> Dataset:
    _check_whole(source)
    return _read(pyreadstat.read_xport, source, findings, encoding)


def read_sas7bdat(source: Source, findings: Findings, encoding: str) -> Dataset:
    with suppress(*FAULTS):  # reading it whole will say what is wrong
        meta = pyreadstat.read_sas7bdat(str(source.path), metadataonly=True, encoding="latin1")[1]
        limits.enforce("DATASET_CELLS", (meta.number_rows or 0) * (meta.number_columns or 0), source.location)
    return _read(pyreadstat.read_sas7bdat, source, findings, encoding)


def _read(reader: Callable[..., Any], source: Source, findings: Findings, encoding: str) -> Dataset:
    def attempt(name: str | None) -> tuple[list[Variable], Any]:
        frame, meta = reader(str(source.path), encoding=name, disable_datetime_conversion=True)
        return [_variable(frame[column], meta) for column in frame.columns], meta

    with suppress(UnicodeDecodeError, *FAULTS):
        variables, meta = attempt(None)
        return Dataset.of(variables, source.name, label=meta.file_label or "")
    try:
        variables, meta = attempt("latin1")  # which keeps every byte as it is
    except FAULTS as error:
        raise _broken(source, str(error)) from error
    label = meta.file_label or ""
    stored = [label, *(text for variable in variables for text in _texts(variable))]
    text = SasText(value.encode("latin1") for value in stored if not value.isascii())
    try:
        if encoding and not text.is_utf8 and not _names_utf8(encoding):
            variables, meta = attempt(encoding)
            return Dataset.of(variables, source.name, label=meta.file_label or "")
        decoder = _Decoder(text, source, findings)
        variables = [decoder.variable(variable, meta.variable_storage_width[variable.name]) for variable in variables]
        return Dataset.of(variables, source.name, label=decoder.value(label, LABEL_WIDTH, "the dataset's label"))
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


def _texts(variable: Variable) -> list[str]:
    values = variable.values.dropna().unique().tolist() if variable.type == Type.TEXT else []
    return [variable.name, variable.label, *values]


class _Decoder:
    """From text that holds a file's bytes, one to a character."""

    def __init__(self, text: SasText, source: Source, findings: Findings):
        self.text, self.at, self.findings = text, source.location, findings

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


def _check_whole(source: Source) -> None:
    """A transport file states no row count, and the library reads a cut one without complaint."""
    with source.path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as data:
        if len(data) % CARD:
            raise _broken(source, f"its length, {len(data):,} bytes, is not a multiple of 80")
        names, start = data.find(HEADER + b"NAM"), data.find(HEADER + b"OBS")
        if names < 0 or start < 0:
            raise _broken(source, "it ends before its first record")
        if data.find(HEADER + b"MEMB", start) >= 0:
            raise Refusal(
                "data.several-members",
                "The transport file holds more than one dataset.",
                source.location,
                "Export each dataset to a file of its own.",
            )
        try:
            size, count = int(data[3 * CARD + 74 : 3 * CARD + 78]), int(data[names + 53 : names + 58])
            length = sum(struct.unpack_from(">h", data, names + CARD + n * size + 4)[0] for n in range(count))
            records, left = divmod(len(data) - start - CARD, length)
        except (ValueError, struct.error, ZeroDivisionError) as error:
            raise _broken(source, "its list of variables cannot be read") from error
        limits.enforce("DATASET_CELLS", records * count, source.location)
        if left >= CARD or data[len(data) - left :].strip(b" \x00"):
            raise _broken(source, f"it ends inside record {records + 1:,}")
        stated = data[start + 48 : start + CARD - 2].strip()
        if stated.isdigit() and data[start + 20 : start + 25] == b"OBSV8" and records < int(stated) < 10**12:
            raise _broken(source, f"it holds {records:,} of its {int(stated):,} records")


def _broken(source: Source, why: str) -> Refusal:
    return Refusal(
        "data.broken", f"The file is cut off or damaged: {why}.", source.location, "Export or copy it again."
    )
