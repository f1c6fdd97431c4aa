"""Reading a written transport file back with ReadStat, which shares no code with the writer. It needs no pandas."""

from pathlib import Path
from typing import Any

import numpy as np

from submissions.engine.findings import Location, Refusal
from submissions.formats.datasets.xport_layout import Header, StoredVariable

RECORDS_AT_ONCE = 200_000


def prove(path: Path, header: Header, start: int, meant: dict[str, np.ndarray]) -> None:
    """That the file has this header, and from `start` on these records. Fewer than are read at once must end it."""
    import pyreadstat  # a build whose aide reads the file back does without it

    try:
        found, meta = pyreadstat.read_xport(
            str(path),
            row_offset=start,
            row_limit=RECORDS_AT_ONCE,
            output_format="dict",
            disable_datetime_conversion=True,
        )
    except (pyreadstat.ReadstatError, pyreadstat.PyreadstatError, ValueError) as error:
        raise _differs(path, "") from error
    if (meta.table_name, meta.file_label or "", list(found)) != (header.name, header.label, list(header.variables)):
        raise _differs(path, "")
    for name, variable in header.variables.items():
        if not _is_described_as(variable, meta) or not _are_same(variable, meant[name], found[name]):
            raise _differs(path, name)


def _is_described_as(variable: StoredVariable, meta: Any) -> bool:
    name = variable.name
    return bool(
        (meta.column_names_to_labels[name] or "") == variable.label
        and (meta.readstat_variable_types[name] == "string") == variable.is_text
        and (meta.original_variable_types.get(name) or "") == variable.sas_format
    )


def _are_same(variable: StoredVariable, meant: np.ndarray, found: Any) -> bool:
    if variable.is_text:
        return bool(meant.tolist() == list(found))
    return np.array_equal(meant, np.array(found, dtype=float), equal_nan=True)


def _differs(path: Path, variable: str) -> Refusal:
    return Refusal(
        "xpt.read-back",
        "The file does not read back as it was written, so it is not offered.",
        Location(path.name, variable=variable),
        "Check that the disk has room and build again. If it happens again, report it.",
    )
