"""Reading table rows back out of a finished PDF, to compare with what should be there.

A row is its cells' text without spaces, with a tab after each cell, so wrapping makes no difference.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from submissions.formats.marks import between
from submissions.formats.pdf.drawing.embedded import EMBEDDED
from submissions.formats.pdf.drawing.fonts import Fonts
from submissions.formats.pdf.drawing.grid import Grid

if TYPE_CHECKING:
    import pikepdf

TABLE = re.compile(r"/Rows<</Tag (\d+)/Panel (\d+)(?:/Keys (\d+))?>>BDC ")
EMBEDDED_RUN = re.compile(rf"({EMBEDDED}\d*) [\d.]+ Tf<([0-9a-f]*)>")
BACKSLASH = r"\134"
OCTAL = re.compile(r"\\(?!134)([0-7]{3})")
Rows = dict[tuple[int, int], list[str]]  # by tag and panel


@dataclass
class _Run:
    """Rows that follow one another over pages. They are read together, which is much quicker."""

    keys: str  # if it begins with the rest of a row from the page before, how many cells that repeats
    bodies: list[str] = field(default_factory=list)


def printed_rows(pages: Iterable["pikepdf.Page"]) -> Rows:
    rows: Rows = defaultdict(list)
    for table, runs in _runs(pages).items():
        found = rows[table]
        for run in runs:
            lines = _shown("".join(run.bodies)).split("\n")[:-1]
            if run.keys and found:
                found[-1] = _rejoined(found[-1], lines.pop(0), int(run.keys))
            found += lines
    return rows


def _runs(pages: Iterable["pikepdf.Page"]) -> dict[tuple[int, int], list[_Run]]:
    """By tag and panel."""
    from pikepdf import Array  # what rows must read as is known without it

    runs: dict[tuple[int, int], list[_Run]] = defaultdict(list)
    letters: dict[str, dict[str, str]] = {}
    for page in pages:
        content = page.obj["/Contents"]
        operators = (content[0] if isinstance(content, Array) else content).read_bytes().decode("latin-1")
        for tag, panel, keys, body in _tables(operators):
            if "<" in body:
                letters = letters or _letters(page)
                body = EMBEDDED_RUN.sub(lambda run: _spelled(run[2], letters[run[1]]), body)  # noqa: B023
            of_table = runs[int(tag), int(panel)]
            if keys or not of_table:
                of_table.append(_Run(keys))
            of_table[-1].bodies.append(body)
    return runs


def _tables(operators: str) -> Iterator[tuple[str, str, str, str]]:
    """Each table's tag, panel and keys, and its lines up to the one that closes it."""
    end = 0
    while opening := TABLE.search(operators, end):
        start = opening.end()
        end = start if operators.startswith("EMC", start) else operators.find("\nEMC", start) + 1 or len(operators)
        yield opening[1], opening[2], opening[3] or "", operators[start:end]


def _rejoined(start: str, rest: str, keys: int) -> str:
    """The first `keys` cells are printed again with the rest, and count once."""
    halves = enumerate(zip(start.split("\t"), rest.split("\t"), strict=True))
    return "\t".join(first if column < keys else first + second for column, (first, second) in halves)


def _shown(operators: str) -> str:
    """What stands in brackets, and the tabs and line ends between."""
    codes = np.frombuffer(operators.encode(), dtype=np.uint8)
    is_opening = codes == ord("(")
    is_text = between(is_opening | (codes == ord(")"))) & ~is_opening & (codes != ord(" "))
    kept = codes.compress(is_text | (codes == ord("\t")) | (codes == ord("\n")))
    return _unescaped(kept.tobytes().decode())


def _unescaped(text: str) -> str:
    start = 0
    while escape := OCTAL.search(text, start):
        text = text.replace(escape[0], bytes([int(escape[1], 8)]).decode("cp1252"))
        start = escape.start()
    return text.replace(BACKSLASH, "\\")  # last, or it would begin an escape


def _letters(page: "pikepdf.Page") -> dict[str, dict[str, str]]:
    """By the font's name, and then by code."""
    return {name: _letters_of(font) for name, font in page.obj.Resources.Font.items() if name.startswith(EMBEDDED)}


def _letters_of(font: "pikepdf.Object") -> dict[str, str]:
    table = font.ToUnicode.read_bytes().decode()
    return {code: bytes.fromhex(text).decode("utf-16-be") for code, text in re.findall(r"<(\w{4})> <(\w+)>", table)}


def _spelled(codes: str, letters: dict[str, str]) -> str:
    return f"({''.join(letters[codes[n : n + 4]] for n in range(0, len(codes), 4))})"


class ExpectedRows:
    """What a grid's rows must read as. It starts from the values, not from the wrapped lines."""

    def __init__(self, grid: Grid):
        self._panels = [
            [(column.codes, _as_read(column.values, grid.fonts)) for column in panel.columns] for panel in grid.panels
        ]

    def of(self, rows: np.ndarray) -> list[list[str]]:
        """The rows of each panel."""
        return [
            list(map("".join, zip(*(texts.take(codes.take(rows)).tolist() for codes, texts in panel), strict=True)))
            for panel in self._panels
        ]


def _as_read(values: list[str], fonts: Fonts) -> np.ndarray:
    together = "".join(values)
    if together.isascii() and together.isprintable():  # as in most columns
        return np.array([value.replace(" ", "") + "\t" for value in values], dtype=object)
    return np.array([squeezed(fonts.printable(value)) + "\t" for value in values], dtype=object)


def squeezed(text: str) -> str:
    return "".join(text.split())
