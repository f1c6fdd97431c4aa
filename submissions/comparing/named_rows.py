"""The rows of a list that belong to one name."""

from collections.abc import Iterable, Sequence
from typing import TypeVar

Row = TypeVar("Row", bound=Sequence[str])


def by_first_column(rows: Iterable[Row]) -> dict[str, list[Row]]:
    named: dict[str, list[Row]] = {}
    for row in rows:
        named.setdefault(row[0], []).append(row)
    return named
