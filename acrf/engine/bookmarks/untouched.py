"""Proof that bookmarking changed nothing else."""

import zlib
from pathlib import Path
from typing import Any

import pikepdf

from submissions.formats.pdf.reading.links import Destinations, annotations
from submissions.formats.pdf.reading.read_back import failed_read_back


def inventory(pdf: pikepdf.Pdf, skipped: int = 0) -> dict[str, Any]:
    """Each page's drawing, annotations and links, and the named destinations; with pages counted after `skipped`."""
    places = Destinations(pdf)

    def annotation(each: pikepdf.Object) -> tuple[Any, ...]:
        kind, area = str(each.get("/Subtype")), each.get("/Rect")
        target = places.target(each) if kind == "/Link" else None
        place = area.unparse(True) if isinstance(area, pikepdf.Array) else b""
        return kind, place, str(each.get("/Contents")), "/AP" in each, target and max(target.page - skipped, -1)

    found: dict[str, Any] = {
        f"page {number}": (
            _sum(page.get("/Contents")),
            page.MediaBox.unparse(True),
            page.get("/Rotate"),
            [annotation(each) for each in annotations(page)],
        )
        for number, page in enumerate(places.pages[skipped:], 1)
    }
    return found | {
        f"destination {name}": max(places.resolve(place).page - skipped, -1) for name, place in places.named.items()
    }


def _sum(streams: Any) -> int:
    parts = list(streams.as_list()) if isinstance(streams, pikepdf.Array) else [streams]
    return zlib.crc32(b"".join(each.read_raw_bytes() for each in parts if isinstance(each, pikepdf.Stream)))


def prove_untouched(before: dict[str, Any], path: Path, added: int) -> None:
    with pikepdf.open(path) as pdf:
        after = inventory(pdf, added)
    if differing := [name for name in before | after if before.get(name) != after.get(name)]:
        raise failed_read_back(path, f"{differing[0]} is not as it was in the source")
