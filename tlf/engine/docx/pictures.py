"""The pictures that a part of a Word file shows."""

import posixpath
import zipfile
from collections.abc import Iterator
from typing import Any
from urllib.parse import unquote

from tlf.engine.docx.parts import R, is_shown
from tlf.engine.fidelity.embedded import DAMAGED, LINKED, UNEXAMINED, Picture, examine

DRAWING = "{http://schemas.openxmlformats.org/drawingml/2006/"
PICTURES = f"{DRAWING}main}}blip", "{urn:schemas-microsoft-com:vml}imagedata"
CHART = f"{DRAWING}chart}}chart"
OTHER_FORMATS = {".svg", ".pict", ".pct", ".eps", ".pdf", ".emz", ".wmz", ".wdp"}


def pictures_in(root: Any, targets: dict[str, str | None], archive: zipfile.ZipFile) -> Iterator[Picture]:
    for picture in root.iter(*PICTURES, CHART):
        relation = picture.get(f"{R}embed") or picture.get(f"{R}id") or picture.get(f"{R}link")
        if not relation or not is_shown(picture):
            continue
        target = targets.get(relation, "")
        if target is None:
            yield LINKED
        elif not (names := {target, unquote(target)} & set(archive.namelist())):
            yield DAMAGED
        elif picture.tag == CHART or posixpath.splitext(target)[1].lower() in OTHER_FORMATS:
            yield UNEXAMINED
        else:
            yield examine(archive.read(min(names)))
