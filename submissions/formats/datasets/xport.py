"""Writing SAS transport files as FDA takes them: version 5, ASCII, nothing cut."""

from collections.abc import Iterator
from datetime import datetime
from pathlib import Path

import numpy as np

from submissions.engine.aide import NO_AIDE, Aide
from submissions.engine.findings import Location, Refusal
from submissions.formats.datasets.model import Dataset, Type
from submissions.formats.datasets.xport_columns import FRACTION_BITS
from submissions.formats.datasets.xport_layout import NAME as NAME
from submissions.formats.datasets.xport_layout import Header, StoredVariable, header_bytes, padding
from submissions.formats.datasets.xport_limits import LABEL_LENGTH as LABEL_LENGTH
from submissions.formats.datasets.xport_limits import VALUE_LENGTH as VALUE_LENGTH
from submissions.formats.datasets.xport_limits import Fault as Fault
from submissions.formats.datasets.xport_limits import naming_faults
from submissions.formats.datasets.xport_proof import RECORDS_AT_ONCE, prove

NUMBER_LENGTH = 8
SAS_FORMATS = {Type.DATE: ("DATE", 9), Type.DATETIME: ("DATETIME", 20), Type.TIME: ("TIME", 8)}


def faults(dataset: Dataset) -> Iterator[Fault]:
    """Each way in which the dataset breaks version 5's rules."""
    yield from naming_faults(dataset.name, dataset.label)
    for name in dataset.types:
        yield from naming_faults(name, dataset.labels.get(name, ""))
    for name, kind in dataset.types.items():
        if kind == Type.TEXT:
            distinct = _distinct(dataset, name)
            if not all(map(str.isascii, distinct)):
                yield Fault("xpt.not-ascii", name, f"{name} has values that are not ASCII.")
            if any(len(value.encode()) > VALUE_LENGTH for value in distinct):
                yield Fault("xpt.value-length", name, f"{name} has values of more than {VALUE_LENGTH} bytes.")


def write_xport(dataset: Dataset, path: Path, stamp: datetime, aide: Aide = NO_AIDE) -> dict[str, int]:
    """Write the file, prove that it reads back the same, and return each variable's length in it."""
    if fault := next(faults(dataset), None):
        at = Location(path.name, variable=fault.variable)
        raise Refusal(fault.code, fault.message, at, "Correct it in the spec or layout.")
    header = _header(dataset)
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("wb") as file:
        file.write(header_bytes(header, stamp))
        for _, columns in _runs_of_records(dataset):
            stored = [_stored(header.variables[name], values) for name, values in columns.items()]
            file.write(np.hstack(stored).tobytes())
        file.write(padding(file.tell()))
    _start_proof(dataset, header, path, aide)
    return {name: variable.length for name, variable in header.variables.items()}


def read_back(dataset: Dataset, path: Path) -> None:
    _start_proof(dataset, _header(dataset), path, NO_AIDE)


def _start_proof(dataset: Dataset, header: Header, path: Path, aide: Aide) -> None:
    for start, columns in _runs_of_records(dataset):
        aide.start(prove, path, header, start, columns)


def _header(dataset: Dataset) -> Header:
    variables = {}
    for name, kind in dataset.types.items():
        label = dataset.labels.get(name, "")
        if kind == Type.TEXT:
            longest = max(map(len, _distinct(dataset, name)), default=0)
            variables[name] = StoredVariable(name, label, True, max(longest, 1))
        else:
            variables[name] = StoredVariable(name, label, False, NUMBER_LENGTH, *SAS_FORMATS.get(kind, ("", 0)))
    return Header(dataset.name, dataset.label.rstrip(" "), variables)


def _distinct(dataset: Dataset, name: str) -> list[str]:
    return list(dataset.values(name).array.unique().tolist())


def _runs_of_records(dataset: Dataset) -> Iterator[tuple[int, dict[str, np.ndarray]]]:
    """Each with the place of its first. The last is never a full one, and may be empty."""
    columns = {name: dataset.values(name).array for name in dataset.types}
    for start in range(0, len(dataset) + 1, RECORDS_AT_ONCE):
        yield start, {name: np.asarray(values[start : start + RECORDS_AT_ONCE]) for name, values in columns.items()}


def _stored(variable: StoredVariable, values: np.ndarray) -> np.ndarray:
    """A row of bytes for each value."""
    if variable.is_text:
        stored = "".join([text.ljust(variable.length) for text in values.tolist()]).encode()
    else:
        stored = _ibm_floats(values).tobytes()
    return np.frombuffer(stored, np.uint8).reshape(-1, variable.length)


def _ibm_floats(numbers: np.ndarray) -> np.ndarray:
    """A sign, a power of 16 and a fraction. One that is out of their range fails the read-back."""
    fraction, power_of_2 = np.frexp(np.abs(np.nan_to_num(numbers)))
    power = -(-power_of_2 // 4)  # rounded up, so that the fraction stays below 1
    digits = np.ldexp(fraction, FRACTION_BITS + power_of_2 - 4 * power).astype(np.uint64)
    first = np.where(numbers < 0, 0x80, 0) + np.clip(power + 64, 0, 0x7F)
    first = np.select([np.isnan(numbers), numbers == 0], [ord("."), 0], first)
    digits[np.isinf(numbers)] = 2**FRACTION_BITS - 1  # ReadStat takes the largest number for infinity
    return ((first.astype(np.uint64) << FRACTION_BITS) | digits).astype(">u8")
