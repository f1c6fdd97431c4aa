"""Which programs one picture of the flow shows. A study's hundreds do not fit in one."""

from collections import Counter, defaultdict
from typing import Any

from submissions.engine.text import natural

Row = dict[str, Any]
PROGRAMS_PER_PICTURE = 25


def around_dataset(rows: list[Row], dataset: str) -> list[Row]:
    """The programs that make it, with their inputs; then those that read it, without their other inputs."""
    makers = [row for row in rows if row["dataset"] == dataset]
    making = {row["source"] for row in makers}
    readers = [row for row in rows if dataset in row["inputs"] and row["source"] not in making]
    return [*makers, *(row | {"inputs": [dataset]} for row in readers)]


def around_program(rows: list[Row], program: str) -> list[Row]:
    """The program, those that make its inputs, and those that read what it makes."""
    chosen = [row for row in rows if row["source"] == program]
    others = [row for row in rows if row["source"] != program]
    inputs = {name for row in chosen for name in row["inputs"]}
    made = {row["dataset"] for row in chosen}
    before, after = [], []
    for row in others:
        neighbor = row | {"inputs": [name for name in row["inputs"] if name in made]}
        if row["dataset"] in inputs:
            before.append(neighbor)
        elif neighbor["inputs"]:
            after.append(neighbor)
    return [*chosen, *before, *after]


def by_program(rows: list[Row]) -> list[list[Row]]:
    """Each program's rows. Those that make datasets come first, since the others hang from them."""
    programs = defaultdict(list)
    for row in rows:
        if row["kind"] != "Macro":
            programs[row["source"]].append(row)
    return sorted(programs.values(), key=lambda outputs: not any(row["dataset"] for row in outputs))


def readers_by_dataset(rows: list[Row]) -> dict[str, int]:
    """How many programs read each dataset that is read or made."""
    reads = {(name, row["source"]) for row in rows for name in row["inputs"]}
    counts = Counter(name for name, _ in reads)
    names = {row["dataset"] for row in rows if row["dataset"]} | set(counts)
    return {name: counts[name] for name in sorted(names, key=natural)}
