"""The schedule, whatever file it came from."""

import math
import re
from dataclasses import dataclass, field

from acrf.engine.crf.names import LOG, RUNNING
from submissions.engine.findings import NOWHERE, Location
from submissions.engine.text import plain, tidy


@dataclass(frozen=True)
class Planned:
    visit: str  # blank for a form that is listed but marked at no visit
    form: str
    aliases: tuple[str, ...] = ()
    page: int | None = None  # where the source says which copy is meant
    folder: str = ""  # the visit's own name, which differs for running records
    at: Location = NOWHERE


@dataclass
class Schedule:
    origin: str = ""
    study: str = ""
    entries: list[Planned] = field(default_factory=list)
    _visits: dict[str, str] = field(default_factory=dict)

    def visit(self, name: str, is_log: bool = False) -> str:
        """Enters it after those known so far, and returns its title."""
        name = tidy(name)
        if is_log or LOG.search(name):
            return RUNNING
        return self._visits.setdefault(visit_key(name), name) if name else ""

    def add(
        self,
        visit: str,
        form: str,
        *aliases: str,
        is_log: bool = False,
        page: int | None = None,
        at: Location = NOWHERE,
    ) -> None:
        self.entries.append(
            Planned(self.visit(visit, is_log), tidy(form), tuple(filter(None, aliases)), page, visit, at)
        )

    @property
    def visits(self) -> list[str]:
        return [*self._visits.values(), RUNNING]

    @property
    def forms(self) -> list[str]:
        return list(dict.fromkeys(entry.form for entry in self.entries))

    @property
    def has_visits(self) -> bool:
        return bool(self._visits) or any(entry.visit for entry in self.entries)


def visit_key(name: str) -> str:
    """Day -1 is not Day 1, nor is Visit 1.1 Visit 11."""
    return plain(re.sub(r"(?<=\d)[.-](?=\d)", "to", re.sub(r"(?<=\s)[-−–](?=\d)", "minus", name)))


def in_order(values: list[str]) -> list[int]:
    """Positions by the numbers that the texts hold; those with none come last, as they stand."""
    numbers = [
        float(value.replace(",", ".")) if re.fullmatch(r"-?\d+([.,]\d+)?", value) else math.inf for value in values
    ]
    return sorted(range(len(values)), key=numbers.__getitem__)
