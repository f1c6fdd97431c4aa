"""Laying out the picture of the flow: from datasets, through programs, to outputs."""

from dataclasses import dataclass
from statistics import mean
from typing import Any

WIDTH, HEIGHT, STEP, GAP = 170, 24, 32, 46


@dataclass
class Box:
    label: str
    kind: str
    x: int = 0
    y: int = 0


def lay_out(rows: list[dict[str, Any]]) -> dict[str, Any]:
    boxes: dict[tuple[str, str], Box] = {}
    sources: dict[tuple[str, str], dict[tuple[str, str], None]] = {}
    for row in (row for row in rows if row["kind"] != "Macro"):
        program = "program", row["source"]
        output = ("dataset", row["dataset"]) if row["dataset"] else ("output", row["output"].removeprefix("Create "))
        inputs = [("dataset", name) for name in row["inputs"] if ("dataset", name) != output]
        for key in [*inputs, program, *([output] if output[1] else [])]:
            boxes.setdefault(key, Box(key[1], key[0]))
            sources.setdefault(key, {})
        sources[program] |= dict.fromkeys(inputs)
        sources.get(output, {})[program] = None
    columns = _columns(sources)
    tallest = max(map(len, columns), default=0)
    for number, column in enumerate(columns):
        # Beside what feeds it, so that few lines cross.
        column.sort(key=lambda key: mean([boxes[each].y for each in sources[key]] or [0]))
        for place, key in enumerate(column):
            boxes[key].x, boxes[key].y = number * (WIDTH + GAP), round((place + (tallest - len(column)) / 2) * STEP)
    lines = [_line(boxes[start], boxes[end]) for end, starts in sources.items() for start in starts]
    return {
        "boxes": boxes.values(),
        "lines": lines,
        "width": len(columns) * (WIDTH + GAP) - GAP,
        "height": tallest * STEP,
    }


def _columns(sources: dict[Any, dict[Any, None]]) -> list[list[Any]]:
    columns, waiting = [], dict(sources)
    while waiting:
        ready = [key for key, starts in waiting.items() if waiting.keys().isdisjoint(starts)] or list(waiting)[
            :1
        ]  # a loop
        columns.append(ready)
        waiting = {key: starts for key, starts in waiting.items() if key not in set(ready)}
    return columns


def _line(start: Box, end: Box) -> str:
    x, y, to_y = start.x + WIDTH, start.y + HEIGHT // 2, end.y + HEIGHT // 2
    return f"M{x} {y}C{x + GAP // 2} {y} {end.x - GAP // 2} {to_y} {end.x} {to_y}"
