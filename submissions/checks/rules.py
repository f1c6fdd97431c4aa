"""The rules, and reporting that one is broken."""

import tomllib
from dataclasses import dataclass, field, replace
from importlib.resources import files
from typing import Any

from submissions.engine.findings import Finding, Findings, Location, Severity

_DATA = tomllib.loads((files("submissions.checks") / "rules.toml").read_text(encoding="utf-8"))
LIMITS: dict[str, Any] = _DATA["limits"]
RULES: dict[str, list[str]] = _DATA["rules"]


@dataclass
class Report:
    """On one file. A finding's place is the first page that breaks its rule."""

    at: Location
    findings: Findings
    _first_pages: dict[str, int | None] = field(default_factory=dict)

    def broken(self, code: str, item: str = "", page: int | None = None) -> None:
        """`page` counts from 0, and is the item if there is no other."""
        severity, message, remedy = RULES[code]
        number = None if page is None else page + 1
        at = replace(self.at, page=self._first_pages.setdefault(code, number))
        if not item and number:
            item = str(number)
        items = (item,) if item else ()
        self.findings.add(Finding(code, Severity(severity), message, at, remedy, items))
