"""Reading table rows back out of a finished PDF, to compare with what should be there.

A row is its cells' text without spaces, with a tab after each cell, so wrapping makes no difference.
"""

import re
from collections import defaultdict
from collections.abc import Iterable

import numpy as np
import pikepdf

from submissions.formats.pdf.drawing.embedded import EMBEDDED
from submissions.formats.pdf.drawing.grid import Grid

TABLE = re.compile(r"/Rows<</Tag (\d+)/Panel (\d+)(?:/Keys (\d+))?>>BDC ((?:(?!EMC).*\n)*)")
EMBEDDED_RUN = re.compile(rf"({EMBEDDED}\d*) [\d.]+ Tf<([0-9a-f]*)>")
OCTAL = re.compile(r"\\([0-7]{3})")
Rows = dict[tuple[int, int], list[str]]  # by tag and panel


def printed_rows(pages: Iterable[pikepdf.Page]) -> Rows:
    rows: Rows = defaultdict(list)
    letters: dict[str, dict[str, str]] = {}
    for page in pages:
        content = page.obj.Contents
        operators = (content[0] if isinstance(content, pikepdf.Array) else content).read_bytes().decode("latin-1")
        for tag, panel, keys, body in TABLE.findall(operators):
            if "<" in body:
                letters = letters or _letters(page)
                body = EMBEDDED_RUN.sub(lambda run: _spelled(run[2], letters[run[1]]), body)  # noqa: B023
            lines = _shown(body).split("\n")[:-1]
            found = rows[int(tag), int(panel)]
            if keys and found:  # the rest of a row that began on the page before
                found[-1] = _rejoined(found[-1], lines[0], int(keys))
            else:
                found += lines
    return rows


def _rejoined(start: str, rest: str, keys: int) -> str:
    """The first `keys` cells are printed again with the rest, and count once."""
    halves = enumerate(zip(start.split("\t"), rest.split("\t"), strict=True))
    return "\t".join(first if column < keys else first + second for column, (first, second) in halves)


def _shown(operators: str) -> str:
    """What stands in brackets, and the tabs and line ends between."""
    marked = operators.replace("\t", "(\t(").replace("\n", "(\n(").replace(")", "(")
    text = "".join(marked.split("(")[1::2]).replace(" ", "")
    for code in sorted(set(OCTAL.findall(text)), key=lambda code: code == "134"):  # the backslash's own comes last
        text = text.replace(f"\\{code}", bytes([int(code, 8)]).decode("cp1252"))
    return text


def _letters(page: pikepdf.Page) -> dict[str, dict[str, str]]:
    """By the font's name, and then by code."""
    return {name: _letters_of(font) for name, font in page.obj.Resources.Font.items() if name.startswith(EMBEDDED)}


def _letters_of(font: pikepdf.Object) -> dict[str, str]:
    table = font.ToUnicode.read_bytes().decode()
    return {code: bytes.fromhex(text).decode("utf-16-be") for code, text in re.findall(r"<(\w{4})> <(\w+)>", table)}


def _spelled(codes: str, letters: dict[str, str]) -> str:
    return f"({''.join(letters[codes[n : n + 4]] for n in range(0, len(codes), 4))})"


class ExpectedRows:
    """What a grid's rows must read as. It starts from the values, not from the wrapped lines."""

    def __init__(self, grid: Grid):
        self._panels = [
            [
                (
                    column.codes,
                    np.array([squeezed(grid.fonts.printable(v)) + "\t" for v in column.values], dtype=object),
                )
                for column in panel.columns
            ]
            for panel in grid.panels
        ]

    def of(self, rows: np.ndarray) -> list[list[str]]:
        """The rows of each panel."""
        return [
            list(map("".join, zip(*(texts[codes[rows]].tolist() for codes, texts in panel), strict=True)))
            for panel in self._panels
        ]


def squeezed(text: str) -> str:
    return "".join(text.split())
