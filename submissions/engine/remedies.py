"""Where each finding is mended, and how its remedy is worded in the browser and on the command line.

An engine's remedy speaks of files. The rest is in a kind's remedies.toml, and then in the core's.
"""

import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache
from importlib.resources import files
from typing import NamedTuple

from submissions.engine.findings import Finding

CORE = "submissions"
FILE = "remedies.toml"


class Mend(NamedTuple):
    """Where the findings of some codes are mended."""

    codes: tuple[str, ...]
    at: tuple[str, ...]
    when: str  # a pattern that the message must hold
    nowhere: str  # the reason, if there is no place

    def fits(self, finding: Finding) -> bool:
        return finding.code in self.codes and bool(re.search(self.when, finding.message))


@dataclass(frozen=True)
class Wording:
    by_code: Mapping[str, str]
    phrases: Mapping[str, str]


class Declared(NamedTuple):
    mends: tuple[Mend, ...]
    browser: Wording
    command_line: Wording


@cache
def declared_by(package: str) -> Declared:
    file = files(package) / FILE
    data = tomllib.loads(file.read_text(encoding="utf-8")) if file.is_file() else {}

    def wording(name: str) -> Wording:
        remedies = data.get(name, {})
        by_code = {code: remedy for codes, remedy in remedies.items() for code in codes.split()}
        return Wording(by_code, data.get(f"{name}_phrases", {}))

    mends = tuple(
        Mend(tuple(mend["codes"].split()), tuple(mend.get("at", ())), mend.get("when", ""), mend.get("nowhere", ""))
        for mend in data.get("mend", [])
    )
    return Declared(mends, wording("browser"), wording("command_line"))


def _declarations(kind: str) -> list[Declared]:
    return [declared_by(package) for package in (kind, CORE) if package]


def mend_of(finding: Finding, kind: str = "") -> Mend | None:
    mends = (mend for declared in _declarations(kind) for mend in declared.mends)
    return next((mend for mend in mends if mend.fits(finding)), None)


def in_browser(finding: Finding, kind: str = "") -> Finding:
    return _reworded(finding, [declared.browser for declared in _declarations(kind)])


def on_command_line(finding: Finding, kind: str = "") -> Finding:
    return _reworded(finding, [declared.command_line for declared in _declarations(kind)])


def _reworded(finding: Finding, wordings: list[Wording]) -> Finding:
    """One with no remedy asks for nothing, though another of its code may."""
    remedy = finding.remedy
    if not remedy:
        return finding
    for wording in wordings:
        if finding.code in wording.by_code:
            return replace(finding, remedy=wording.by_code[finding.code])
        for phrase, reworded in wording.phrases.items():
            remedy = remedy.replace(phrase, reworded)
    return replace(finding, remedy=remedy)
