"""How the parts of a Word file refer to each other, and what in them Word shows."""

import posixpath
import zipfile
from typing import Any

from submissions.engine.findings import Location
from submissions.formats.xml import parse_xml

W = "{http://schemas.openxmlformats.org/wordprocessingml/2006/main}"
R = "{http://schemas.openxmlformats.org/officeDocument/2006/relationships}"
FALLBACK = "{http://schemas.openxmlformats.org/markup-compatibility/2006}Fallback"
PLACING = "{http://schemas.openxmlformats.org/drawingml/2006/wordprocessingDrawing}"


def optional_part(archive: zipfile.ZipFile, name: str, at: Location) -> Any:
    """An empty root, if the file has no such part."""
    return parse_xml(archive.read(name) if name in archive.namelist() else b"<none/>", at, keeps_namespaces=True)


def targets_of(archive: zipfile.ZipFile, name: str, at: Location) -> dict[str, str | None]:
    """The part that each of a part's relations names, or None for another file."""
    folder, file = posixpath.split(name)
    targets: dict[str, str | None] = {}
    for relation in optional_part(archive, f"{folder}/_rels/{file}.rels", at):
        part = posixpath.normpath(posixpath.join(folder, relation.get("Target", ""))).lstrip("/")
        targets[relation.get("Id")] = None if relation.get("TargetMode") == "External" else part
    return targets


def is_on(setting: Any) -> bool:
    return setting is not None and setting.get(f"{W}val") not in ("0", "false", "off")


def is_shown(element: Any) -> bool:
    return not any(map(_hides, element.iterancestors()))


def _hides(holder: Any) -> bool:
    if holder.tag == f"{W}tc":  # that is merged with the one above
        merge = holder.find(f"{W}tcPr/{W}vMerge")
        return merge is not None and merge.get(f"{W}val") != "restart"
    if holder.tag == f"{W}r":
        return is_on(holder.find(f"{W}rPr/{W}vanish"))
    if holder.tag in (f"{PLACING}anchor", f"{PLACING}inline"):
        return any(settings.get("hidden") in ("1", "true") for settings in holder.iterfind(f"{PLACING}docPr"))
    # A fallback is the second copy of a shape, for older programs.
    return holder.tag in (FALLBACK, f"{W}del") or "visibility:hidden" in holder.get("style", "")
