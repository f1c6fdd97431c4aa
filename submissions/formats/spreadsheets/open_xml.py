"""Opening an .xlsx file, with the two things that openpyxl leaves undone: the Strict edition, and escapes."""

import io
import re
import zipfile
from typing import Any

from openpyxl.cell.text import Text
from openpyxl.reader.excel import ExcelReader
from openpyxl.xml.constants import SHARED_STRINGS, SHEET_MAIN_NS
from openpyxl.xml.functions import iterparse

STRICT = b"http://purl.oclc.org/ooxml/"
STRICT_NAME = re.compile(rb"""(\s(?:xmlns(?::\w+)?|Type)\s*=\s*["'])http://purl\.oclc\.org/ooxml/(\w+)/""")
ESCAPE = re.compile(r"_x((?![dD][89a-fA-F])[0-9A-Fa-f]{4})_")  # half of a surrogate pair is no character


class _Reader(ExcelReader):
    def read_strings(self) -> None:
        """As they are stored: openpyxl drops the mark that tells a typed _x000B_ from a vertical tab."""
        if (part := self.package.find(SHARED_STRINGS)) is not None:
            with self.archive.open(part.PartName[1:]) as file:
                for _, node in iterparse(file):
                    if node.tag == f"{{{SHEET_MAIN_NS}}}si":
                        self.shared_strings.append(Text.from_tree(node).content)
                        node.clear()


def load_workbook(data: bytes, data_only: bool) -> Any:
    reader = _Reader(io.BytesIO(data), data_only=data_only)
    reader.read()
    return reader.wb


def unescaped(text: str) -> str:
    """XML cannot hold control characters, so a workbook writes a vertical tab as _x000B_."""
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
