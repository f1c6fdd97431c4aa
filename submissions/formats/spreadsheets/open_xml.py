"""Opening an .xlsx file, with what openpyxl leaves undone: the Strict edition, escapes, and a quick XML parser."""

import io
import re
import zipfile
from collections.abc import Iterator
from typing import IO, Any
from xml.etree import ElementTree

from openpyxl.reader.excel import ExcelReader
from openpyxl.worksheet import _reader as sheet_reader
from openpyxl.xml.constants import SHARED_STRINGS, SHEET_MAIN_NS
from openpyxl.xml.functions import iterparse

STRICT = b"http://purl.oclc.org/ooxml/"
STRICT_NAME = re.compile(rb"""(\s(?:xmlns(?::\w+)?|Type)\s*=\s*["'])http://purl\.oclc\.org/ooxml/(\w+)/""")
ESCAPE = re.compile(r"_x((?![dD][89a-fA-F])[0-9A-Fa-f]{4})_")  # half of a surrogate pair is no character
FORMULA = re.compile(rb"[<:]\0?f\0?[\s>/]")  # <f> or <x:f>, in UTF-8 or UTF-16
STRING, TEXT, RUN = (f"{{{SHEET_MAIN_NS}}}{name}" for name in ("si", "t", "r"))


def _elements(file: IO[bytes]) -> Iterator[tuple[str, Any]]:
    """The parser that refuses entities is slow. They are declared before the first element, so it reads that far."""
    next(iterparse(file, events=["start"]))
    file.seek(0)
    return ElementTree.iterparse(file)


sheet_reader.iterparse = _elements  # openpyxl has no setting for it


class _Reader(ExcelReader):
    def read_strings(self) -> None:
        """As they are stored: openpyxl drops the mark that tells a typed _x000B_ from a vertical tab."""
        if (part := self.package.find(SHARED_STRINGS)) is not None:
            with self.archive.open(part.PartName[1:]) as file:
                for _, node in _elements(file):
                    if node.tag == STRING:
                        pieces = [node, *node.findall(RUN)]  # without the reading aids of Japanese
                        self.shared_strings.append("".join(piece.findtext(TEXT, "") for piece in pieces))
                        node.clear()


def load_workbook(data: bytes, data_only: bool) -> Any:
    reader = _Reader(io.BytesIO(data), data_only=data_only)
    reader.read()
    return reader.wb


def may_have_formulas(data: bytes) -> bool:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = (name for name in archive.namelist() if not name.startswith("xl/media/"))
        return any(FORMULA.search(archive.read(name)) for name in parts)


def unescaped(text: str) -> str:
    """XML cannot hold control characters, so a workbook writes a vertical tab as _x000B_."""
    if "_x" not in text:
        return text
    return ESCAPE.sub(lambda escape: chr(int(escape[1], 16)), text)


def as_transitional(data: bytes) -> bytes:
    """Strict Open XML holds its cells as the usual edition does, under other namespaces."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if not any(STRICT in archive.read(name) for name in archive.namelist() if name.endswith(".rels")):
            return data
        copy = io.BytesIO()
        with zipfile.ZipFile(copy, "w") as usual:
            for name in archive.namelist():
                if name.endswith((".xml", ".rels", ".vml")):
                    part = STRICT_NAME.sub(rb"\1http://schemas.openxmlformats.org/\2/2006/", archive.read(name))
                    usual.writestr(name, part)
    return copy.getvalue()
