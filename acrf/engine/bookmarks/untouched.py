"""Proof that bookmarking changed nothing else."""

import zlib
from pathlib import Path
from typing import Any, NamedTuple

import pikepdf

from submissions.formats.pdf.reading.links import Destinations, annotations
from submissions.formats.pdf.reading.read_back import failed_read_back

# Made once, as each is looked up in thousands of annotations.
SUBTYPE, RECT, CONTENTS, APPEARANCE = pikepdf.Name.Subtype, pikepdf.Name.Rect, pikepdf.Name.Contents, pikepdf.Name.AP


class _Annotation(NamedTuple):
    kind: str
    area: bytes
    text: str
    has_appearance: bool
    target_page: int | None


class _Page(NamedTuple):
    drawing: int  # a checksum
    box: bytes
    rotation: Any
    annotations: list[_Annotation]


def inventory(pdf: pikepdf.Pdf, skipped: int = 0) -> dict[str, Any]:
    """Each page's drawing, annotations and links, and the named destinations; with pages counted after `skipped`."""
    places = Destinations(pdf)

    def described(annotation: pikepdf.Object) -> _Annotation:
        kind, area = str(annotation.get(SUBTYPE)), annotation.get(RECT)
        target = places.target(annotation) if kind == "/Link" else None
        return _Annotation(
            kind=kind,
            area=area.unparse(True) if isinstance(area, pikepdf.Array) else b"",
            text=str(annotation.get(CONTENTS)),
            has_appearance=APPEARANCE in annotation,
            target_page=max(target.page - skipped, -1) if target else None,
        )

    found: dict[str, Any] = {}
    for number, page in enumerate(places.pages[skipped:], 1):
        found[f"page {number}"] = _Page(
            drawing=_sum(page.get("/Contents")),
            box=page.MediaBox.unparse(True),
            rotation=page.get("/Rotate"),
            annotations=list(map(described, annotations(page))),
        )
    for name, place in places.named.items():
        found[f"destination {name}"] = max(places.resolve(place).page - skipped, -1)
    return found


def _sum(streams: Any) -> int:
    parts = list(streams.as_list()) if isinstance(streams, pikepdf.Array) else [streams]
    return zlib.crc32(b"".join(part.read_raw_bytes() for part in parts if isinstance(part, pikepdf.Stream)))


def prove_untouched(before: dict[str, Any], path: Path, added: int) -> None:
    with pikepdf.open(path) as pdf:
        after = inventory(pdf, added)
    if differing := [name for name in before | after if before.get(name) != after.get(name)]:
        raise failed_read_back(path, f"{differing[0]} is not as it was in the source")
