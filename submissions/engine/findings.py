"""What a run has to tell its user."""

import hashlib
import json
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass, replace
from enum import StrEnum
from typing import Any, NamedTuple

NAMED_IN_MESSAGE = 8


class Severity(StrEnum):
    ERROR = "error"
    WARNING = "warning"
    NOTE = "note"


@dataclass(frozen=True)
class Location:
    file: str = ""
    sheet: str = ""
    cell: str = ""
    row: int | None = None
    variable: str = ""
    page: int | None = None

    def __str__(self) -> str:
        places = [f"{name} {value}" for name, value in self.as_dict().items() if name != "file"]
        return ", ".join([self.file, *places] if self.file else places)

    def as_dict(self) -> dict[str, Any]:
        return {name: value for name, value in asdict(self).items() if value}


NOWHERE = Location()


class Record(NamedTuple):
    """Of a dataset."""

    file: str
    number: int  # from 1


@dataclass(frozen=True)
class Finding:
    """`items` holds every subject, site or cell concerned; the message names the first few."""

    code: str
    severity: Severity
    message: str
    location: Location = NOWHERE
    remedy: str = ""
    items: tuple[str, ...] = ()
    records: tuple[Record, ...] = ()  # where it is about some of its subjects' records, and not all

    def __str__(self) -> str:
        place = f"{self.location}: " if str(self.location) else ""
        return f"{place}{self.message} {self.remedy}".strip()

    def as_dict(self) -> dict[str, Any]:
        told = vars(self) | {"location": self.location.as_dict(), "items": list(self.items)}
        by_file: dict[str, list[int]] = {}
        for file, number in told.pop("records"):
            by_file.setdefault(file, []).append(number)
        return told | {"records": by_file} if by_file else told

    @property
    def identity(self) -> str:
        """The same for the same finding in another build. One with other items, or another number, is another."""
        told = [self.code, self.severity, self.message, self.location.as_dict(), self.items]
        return hashlib.sha256(json.dumps(told).encode()).hexdigest()

    @classmethod
    def from_dict(cls, saved: dict[str, Any]) -> "Finding":
        return cls(
            saved["code"],
            Severity(saved["severity"]),
            saved["message"],
            Location(**saved["location"]),
            saved["remedy"],
            tuple(saved["items"]),
            tuple(Record(file, number) for file, numbers in saved.get("records", {}).items() for number in numbers),
        )


class Refusal(Exception):
    """An input cannot be used. `others` holds what the run had found before it stopped."""

    def __init__(self, code: str, message: str, location: Location = NOWHERE, remedy: str = ""):
        self.finding = Finding(code, Severity.ERROR, message, location, remedy)
        self.others: list[Finding] = []
        super().__init__(str(self.finding))

    def __reduce__(self) -> tuple[Any, ...]:
        found = self.finding
        return type(self), (found.code, found.message, found.location, found.remedy)


class Findings:
    """Collects a run's findings. Those that differ only in their items and records become one."""

    def __init__(self) -> None:
        self._items: dict[Finding, dict[str, None]] = {}
        self._records: dict[Finding, dict[Record, None]] = {}

    def add(self, finding: Finding) -> None:
        bare = replace(finding, items=(), records=())
        self._items.setdefault(bare, {}).update(dict.fromkeys(finding.items))
        if finding.records:
            self._records.setdefault(bare, {}).update(dict.fromkeys(finding.records))

    def take_over(self, others: "Findings") -> None:
        for finding in others._gathered():
            self.add(finding)

    def _gathered(self) -> Iterator[Finding]:
        for bare, items in self._items.items():
            yield replace(bare, items=tuple(items), records=tuple(self._records.get(bare, ())))

    def error(
        self,
        code: str,
        message: str,
        at: Location = NOWHERE,
        remedy: str = "",
        items: Iterable[str] = (),
        records: Iterable[Record] = (),
    ) -> None:
        self.add(Finding(code, Severity.ERROR, message, at, remedy, tuple(items), tuple(records)))

    def warning(
        self,
        code: str,
        message: str,
        at: Location = NOWHERE,
        remedy: str = "",
        items: Iterable[str] = (),
        records: Iterable[Record] = (),
    ) -> None:
        self.add(Finding(code, Severity.WARNING, message, at, remedy, tuple(items), tuple(records)))

    def note(
        self,
        code: str,
        message: str,
        at: Location = NOWHERE,
        remedy: str = "",
        items: Iterable[str] = (),
        records: Iterable[Record] = (),
    ) -> None:
        self.add(Finding(code, Severity.NOTE, message, at, remedy, tuple(items), tuple(records)))

    @contextmanager
    def carry_on(self) -> Iterator[None]:
        """Record a refusal as an error, so that one bad input does not hide the others."""
        try:
            yield
        except Refusal as refusal:
            self.add(refusal.finding)

    @contextmanager
    def kept_on_refusal(self) -> Iterator[None]:
        try:
            yield
        except Refusal as refusal:
            refusal.others = [found for found in self.all() if found != refusal.finding]
            raise

    def all(self) -> list[Finding]:
        """Errors first, then warnings, then notes."""
        whole = [
            replace(found, message=f"{found.message}: {listed(found.items)}.") if found.items else found
            for found in self._gathered()
        ]
        return by_severity(whole)


def by_severity(findings: Iterable[Finding]) -> list[Finding]:
    return sorted(findings, key=lambda found: list(Severity).index(found.severity))


def listed(values: Iterable[str], most: int = NAMED_IN_MESSAGE) -> str:
    names = list(values)
    separator = "; " if any("," in name for name in names[:most]) else ", "
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return separator.join(names[:most]) + more


def counted(number: int, noun: str, plural: str = "") -> str:
    plural = plural or f"{noun}s"
    return f"{number:,} {noun if number == 1 else plural}"


def findings_json(findings: Iterable[Finding]) -> bytes:
    return json.dumps([finding.as_dict() for finding in findings], indent=2).encode()
