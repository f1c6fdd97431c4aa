"""SAS transport files (versions 5 and 8) and sas7bdat."""

import mmap
import struct
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import pyreadstat

from submissions.formats import limits
from submissions.formats.datasets.model import Dataset, Type, Variable, type_of_format
from submissions.formats.findings import Findings, Refusal
from submissions.formats.runs import Source
from submissions.formats.text import note_windows_1252, undecodable

CARD = 80
HEADER = b"HEADER RECORD*******"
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
    def attempt(name: str | None) -> Any:
        return reader(str(source.path), encoding=name, disable_datetime_conversion=True)

    try:
        frame, meta = attempt(None)
    except (UnicodeDecodeError, *FAULTS) as first:
        try:
            frame, meta = attempt(encoding or "windows-1252")
        except (UnicodeDecodeError, *FAULTS) as error:
            if isinstance(first, UnicodeDecodeError) or "character" in str(error):
                raise undecodable(source.location, encoding) from error
            raise _broken(source, str(error)) from error
        if not encoding:
            note_windows_1252(source.location, findings)
    variables = [
        Variable(
            name,
            meta.column_names_to_labels[name] or "",
            Type.TEXT
            if meta.readstat_variable_types[name] == "string"
            else type_of_format(meta.original_variable_types.get(name)),
            frame[name],
        )
        for name in frame.columns
    ]
    return Dataset.of(variables, source.name, label=meta.file_label or "")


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
