"""Laying out the picture of the flow: from datasets, through programs, to outputs."""

import re
from dataclasses import dataclass, field
from statistics import mean
from typing import Any, NamedTuple
from urllib.parse import urlencode

HEIGHT, SPACE, GAP = 24, 8, 46
WIDTH = 250  # of the widest box
LINE_HEIGHT, PADDING = 15, 8
LETTER = 7.3  # its width in the labels' monospaced font
LETTERS_PER_LINE = int((WIDTH - 2 * PADDING) / LETTER)
FIRST_SCREEN = 420  # a short column is centered in this height, so that it is seen without scrolling


class TextLine(NamedTuple):
    text: str
    x: int
    y: int


@dataclass(eq=False)
class Box:
    label: str
    kind: str  # dataset, program, output, or lane: room between boxes for a line that crosses their column
    sources: list["Box"] = field(default_factory=list, repr=False)
    x: int = 0
    y: int = 0
    width: int = 0

    @property
    def height(self) -> int:
        return 0 if self.kind == "lane" else HEIGHT + LINE_HEIGHT * (len(wrapped(self.label)) - 1)

    @property
    def lines(self) -> list[TextLine]:
        return [
            TextLine(text, self.x + PADDING, self.y + 16 + LINE_HEIGHT * number)
            for number, text in enumerate(wrapped(self.label))
        ]

    @property
    def query(self) -> str:
        """Of the page that shows what touches it. For an output, that is its program's."""
        box = self
        while box.kind in ("output", "lane"):
            box = box.sources[0]
        return urlencode({box.kind: box.label})

    @property
    def middle(self) -> int:
        return self.y + self.height // 2


def wrapped(label: str) -> list[str]:
    """Nothing is cut, since names often differ only at their ends. A line breaks after a separator if it can."""
    lines = [""]
    for piece in re.findall(rf"[^/_ -]{{0,{LETTERS_PER_LINE - 1}}}[/_ -]|[^/_ -]{{1,{LETTERS_PER_LINE}}}", label):
        if len(lines[-1] + piece) > LETTERS_PER_LINE:
            lines.append("")
        lines[-1] += piece
    return lines


def lay_out(rows: list[dict[str, Any]]) -> dict[str, Any]:
    boxes = _boxes(rows)
    columns = _columns(boxes)
    _add_lanes(columns)
    heights = [sum(box.height + SPACE for box in column) for column in columns]
    x = 0
    for column, height in zip(columns, heights, strict=True):
        # Beside what feeds it, so that few lines cross.
        column.sort(key=lambda box: mean([source.middle for source in box.sources] or [0]))
        y = max(min(max(heights), FIRST_SCREEN) - height, 0) // 2
        width = _width_of(column)
        _stack(column, x, y, width)
        x += width + GAP
    return {
        "boxes": boxes,
        "lines": [_line(start, end) for column in columns for end in column for start in end.sources],
        "width": x - GAP,
        "height": max((box.y + box.height + SPACE for column in columns for box in column), default=0),
    }


def _width_of(column: list[Box]) -> int:
    letters = max(len(line) for box in column for line in wrapped(box.label))
    return int(letters * LETTER) + 2 * PADDING


def _stack(column: list[Box], x: int, y: int, width: int) -> None:
    for box in column:
        if box.kind == "output":  # level with its program, however many lines that one's name takes
            y = max(y, box.sources[0].middle - box.height // 2)
        box.x, box.y, box.width = x, y, width
        y += box.height + SPACE


def _boxes(rows: list[dict[str, Any]]) -> list[Box]:
    boxes: dict[tuple[str, str], Box] = {}

    def box(label: str, kind: str) -> Box:
        return boxes.setdefault((label, kind), Box(label, kind))

    for row in rows:
        if row["kind"] == "Macro":
            continue
        inputs = [box(name, "dataset") for name in row["inputs"]]
        program = box(row["source"], "program")
        program.sources = inputs
        label = row["dataset"] or row["output"].removeprefix("Create ")
        if label:
            box(label, "dataset" if row["dataset"] else "output").sources.append(program)
    return list(boxes.values())


def _columns(boxes: list[Box]) -> list[list[Box]]:
    """Each box stands to the right of its sources. A loop is opened by drawing one of its datasets twice."""
    columns: list[list[Box]] = []
    waiting = dict.fromkeys(boxes)
    while waiting:
        ready = [box for box in waiting if waiting.keys().isdisjoint(box.sources)]
        if ready:
            columns.append(ready)
            for box in ready:
                del waiting[box]
        else:
            program, dataset = _in_loop(waiting)
            twin = Box(dataset.label, dataset.kind)
            boxes.append(twin)
            program.sources = [twin if source is dataset else source for source in program.sources]
            columns = [[*columns[0], twin], *columns[1:]] if columns else [[twin]]
    return columns


def _in_loop(waiting: dict[Box, None]) -> tuple[Box, Box]:
    """A program, and a dataset that it reads and that depends on it."""
    box, seen = next(iter(waiting)), set()
    while True:
        source = next(source for source in box.sources if source in waiting)
        if box in seen and box.kind == "program":
            return box, source
        seen.add(box)
        box = source


def _add_lanes(columns: list[list[Box]]) -> None:
    """After this, each box's sources are in the column just before it. The lines from one box share their lanes."""
    for number in range(len(columns) - 1, 0, -1):
        before = set(columns[number - 1])
        lanes: dict[Box, Box] = {}
        for box in columns[number]:
            for source in box.sources:
                if source not in before and source not in lanes:
                    lanes[source] = Box("", "lane", [source])
            box.sources = [lanes.get(source, source) for source in box.sources]
        columns[number - 1] += lanes.values()


def _line(start: Box, end: Box) -> str:
    x = start.x + start.width
    bend = x + GAP // 2
    across = f"h{end.width}" if end.kind == "lane" else ""
    return f"M{x} {start.middle}C{bend} {start.middle} {bend} {end.middle} {end.x} {end.middle}{across}"
