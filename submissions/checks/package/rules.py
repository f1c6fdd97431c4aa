"""The rules for packages, and reporting that one is broken."""

import tomllib
from collections.abc import Iterable
from dataclasses import dataclass
from importlib.resources import files

from submissions.engine.findings import NOWHERE, Finding, Findings, Location, Severity


@dataclass(frozen=True)
class Rule:
    severity: Severity
    message: str  # with no full stop, if items follow it
    remedy: str
    fda: tuple[str, ...] = ()  # FDA's numbers, each with its edition
    rejects: bool = False  # FDA does not receive a submission that breaks it


def _load() -> dict[str, Rule]:
    rules = {}
    for file in sorted((files("submissions.checks.package") / "data").iterdir(), key=lambda file: file.name):
        if not file.name.endswith(".toml"):
            continue
        for code, entry in tomllib.loads(file.read_text(encoding="utf-8")).items():
            rules[code] = Rule(
                Severity(entry["severity"]),
                entry["message"],
                entry["remedy"],
                tuple(entry.get("fda", ())),
                entry.get("rejects", False),
            )
    return rules


RULES = _load()


def broken(code: str, findings: Findings, at: Location = NOWHERE, items: Iterable[str] = ()) -> None:
    """Calls with the same code and place become one finding."""
    rule = RULES[code]
    findings.add(Finding(code, rule.severity, rule.message, at, rule.remedy, tuple(items)))
