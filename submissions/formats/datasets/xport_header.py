"""What a transport file says of itself before its first record."""

from dataclasses import dataclass

import pyreadstat

from submissions.engine.runs import Source
from submissions.formats.datasets.xport_cards import broken


@dataclass(frozen=True)
class StoredVariable:
    name: str
    label: str
    is_text: bool
    length: int  # bytes


@dataclass(frozen=True)
class Header:
    """Names are in capitals. Labels have a letter for each byte, since the file states no encoding."""

    name: str
    label: str
    variables: dict[str, StoredVariable]  # in the file's order


def read_header(source: Source) -> Header:
    try:
        _, meta = pyreadstat.read_xport(str(source.path), metadataonly=True, encoding="latin1")
    except (pyreadstat.ReadstatError, pyreadstat.PyreadstatError, ValueError) as error:
        raise broken(source, "its list of variables cannot be read") from error
    variables = [
        StoredVariable(
            name=(name or "").upper(),
            label=meta.column_names_to_labels.get(name) or "",
            is_text=meta.readstat_variable_types[name] == "string",
            length=meta.variable_storage_width[name],
        )
        for name in meta.column_names
    ]
    by_name = {variable.name: variable for variable in variables}
    return Header((meta.table_name or "").upper(), meta.file_label or "", by_name)
