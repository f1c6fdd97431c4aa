"""What define.xml says of datasets and variables, against the transport files' headers."""

import posixpath
from collections.abc import Iterator
from typing import NamedTuple

from submissions.checks.package.rules import broken
from submissions.checks.package.tree import DataFolder, Standard, Tree
from submissions.engine.findings import Findings, Refusal
from submissions.engine.runs import Source
from submissions.engine.text import tidy
from submissions.formats.datasets.xport import LABEL_LENGTH
from submissions.formats.datasets.xport_header import Header, StoredVariable, read_header
from submissions.formats.define.model import DefineXml, Item, ItemGroup

NUMERIC_TYPES = {"integer", "float", "double"}
DATE_TYPES = {"date", "datetime", "time"}
LABEL_ENCODINGS = ("utf-8", "cp1252", "cp932", "gb18030")


class Difference(NamedTuple):
    code: str
    item: str


def check_datasets(define: DefineXml, source: Source, folder: DataFolder, tree: Tree, findings: Findings) -> None:
    described = set()
    for group in define.groups:
        link = define.leaves.get(group.leaf, "")
        file = tree.linked(link, source) or folder.datasets.get(group.name) or folder.datasets.get(group.sas_name)
        if not link and not group.has_no_data:
            broken("package.define-no-leaf", findings, source.location, [group.name])
        if file is None:
            continue
        described.add(file.name)
        if _is_split_part(file) and group.domain in folder.datasets:
            described.add(folder.datasets[group.domain].name)
        for difference in _differences(group, file, folder.standard):
            broken(difference.code, findings, source.location, [difference.item])
    for name, file in folder.datasets.items():
        if file.name not in described and _needs_description(name, file, folder.standard):
            broken("package.define-undescribed", findings, source.location, [posixpath.basename(file.name)])


def _needs_description(name: str, file: Source, standard: Standard) -> bool:
    is_simplified_ts = name == "TS" and standard != Standard.SDTM
    return not is_simplified_ts and not _is_split_part(file)


def _is_split_part(file: Source) -> bool:
    """A large dataset is sent whole and in parts, and define.xml need describe only one of the two."""
    return posixpath.basename(posixpath.dirname(file.name)).lower() == "split"


def _differences(group: ItemGroup, file: Source, standard: Standard) -> Iterator[Difference]:
    try:
        header = read_header(file)
    except Refusal:
        yield Difference("package.define-not-compared", file.name)
        return
    if header.name not in (group.name, group.sas_name):
        yield Difference("package.define-dataset-name", _both(posixpath.basename(file.name), group.name, header.name))
    if group.labels and not header.label.strip():
        yield Difference("package.define-dataset-unlabelled", group.name)
    elif not _labels_agree(group.labels, header.label):
        yield Difference("package.define-label", _both_labels(group.name, group.labels, header.label))
    variables = {_stored_name(variable, header): variable for variable in group.variables}
    yield from _list_differences(group.name, variables, header)
    for name, variable in variables.items():
        if name in header.variables:
            yield from _variable_differences(f"{group.name}.{name}", variable, header.variables[name], standard)


def _stored_name(variable: Item, header: Header) -> str:
    is_renamed = variable.name not in header.variables and variable.sas_name in header.variables
    return variable.sas_name if is_renamed else variable.name


def _list_differences(dataset: str, variables: dict[str, Item], header: Header) -> Iterator[Difference]:
    for name, variable in variables.items():
        if name not in header.variables and not variable.has_no_data:
            yield Difference("package.define-variable-absent", f"{dataset}.{name}")
    for name in header.variables:
        if name not in variables:
            yield Difference("package.define-variable-undescribed", f"{dataset}.{name}")
    described_order = [name for name in variables if name in header.variables]
    stored_order = [name for name in header.variables if name in variables]
    for described, stored in zip(described_order, stored_order, strict=True):
        if described != stored:
            yield Difference("package.define-order", _both(dataset, f"{described} comes next", stored))
            break


def _variable_differences(
    name: str, variable: Item, stored: StoredVariable, standard: Standard
) -> Iterator[Difference]:
    if not _labels_agree(variable.labels, stored.label):
        yield Difference("package.define-label", _both_labels(name, variable.labels, stored.label))
    if not _types_agree(variable.data_type, stored, standard):
        stored_type = "character" if stored.is_text else "numeric"
        yield Difference("package.define-type", _both(name, variable.data_type or "no type", stored_type))
    elif stored.is_text and variable.length not in (None, stored.length):  # a number's Length counts digits, not bytes
        yield Difference("package.define-length", _both(name, variable.length, stored.length))


def _types_agree(data_type: str, stored: StoredVariable, standard: Standard) -> bool:
    """SDTM's dates are ISO 8601 text. Elsewhere a date may be a SAS number too."""
    if data_type.lower() in DATE_TYPES and standard != Standard.SDTM:
        return True
    return stored.is_text != (data_type.lower() in NUMERIC_TYPES)


def _labels_agree(labels: tuple[str, ...], stored: str) -> bool:
    """In any of define.xml's languages. A longer label agrees with as much of it as the file has room for."""
    stored_bytes = stored.encode("latin-1", errors="replace")
    for encoding in LABEL_ENCODINGS:
        found = tidy(stored_bytes.decode(encoding, errors="ignore"))
        for label in labels or ("",):
            cut = label.encode(encoding, errors="replace")[:LABEL_LENGTH].decode(encoding, errors="ignore")
            if found in (label, cut.strip()) and (found or not stored_bytes.strip()):
                return True
    return False


def _both_labels(name: str, labels: tuple[str, ...], stored: str) -> str:
    return _both(name, f"“{labels[0]}”" if labels else "none", f"“{stored}”" if stored else "none")


def _both(name: str, described: object, stored: object) -> str:
    return f"{name} ({described} in define.xml, {stored} in the file)"
