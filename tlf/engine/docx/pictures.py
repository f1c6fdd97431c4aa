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
    for each in root.iter(*PICTURES, CHART):
        relation = each.get(f"{R}embed") or each.get(f"{R}id") or each.get(f"{R}link")
        if not relation or not is_shown(each):
            continue
        if (target := targets.get(relation, "")) is None:
            yield LINKED
        elif not (names := {target, unquote(target)} & set(archive.namelist())):
            yield DAMAGED
        elif each.tag == CHART or posixpath.splitext(target)[1].lower() in OTHER_FORMATS:
            yield UNEXAMINED
        else:
            yield examine(archive.read(min(names)))
