"""What a transport file says of itself before its first record."""

from submissions.engine.runs import Source
from submissions.formats.datasets.xport_cards import broken
from submissions.formats.datasets.xport_layout import Header as Header
from submissions.formats.datasets.xport_layout import StoredVariable as StoredVariable
from submissions.formats.datasets.xport_layout import plain_header


def read_header(source: Source) -> Header:
    return plain_header(source.path) or _header_by_library(source)


def _header_by_library(source: Source) -> Header:
    import pyreadstat  # which takes a while to load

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
