"""LibreOffice ignores an RTF's heading rows, so they are marked in flat ODT on the way."""

from itertools import takewhile
from pathlib import Path
from typing import Any

from lxml import etree

from tlf.engine.office.rewriting.layout import HEADING_MARK

TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
DRAW = "{urn:oasis:names:tc:opendocument:xmlns:drawing:1.0}"
TEXT = "{urn:oasis:names:tc:opendocument:xmlns:text:1.0}"


def repeat_headings(path: Path) -> None:
    document = etree.parse(path, etree.XMLParser(huge_tree=True, resolve_entities=False, no_network=True))
    for table in document.iter(f"{TABLE}table"):
        rows = table.findall(f"{TABLE}table-row")
        headings = list(takewhile(_is_marked, rows))
        if 0 < len(headings) < len(rows) and table.find(f"{TABLE}table-header-rows") is None:
            group = etree.Element(f"{TABLE}table-header-rows")
            headings[0].addprevious(group)
            group.extend(headings)
    for frame in document.iter(f"{DRAW}frame"):
        # A drawing is saved with a coarse bitmap of itself, which LibreOffice would then print in its place.
        for preview in frame.findall(f"{DRAW}image")[1:]:
            frame.remove(preview)
    document.write(path, xml_declaration=True, encoding="UTF-8")


def _is_marked(row: Any) -> bool:
    marks = row.iter(f"{TEXT}bookmark", f"{TEXT}bookmark-start")
    return any(mark.get(f"{TEXT}name", "").startswith(HEADING_MARK) for mark in marks)
