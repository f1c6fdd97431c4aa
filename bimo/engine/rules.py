"""Which Programming Note applies to each clinsite variable, and what it selects."""

import tomllib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import cache
from importlib.resources import files
from typing import Any

import numpy as np

from bimo.engine.notes import Note, parse_note
from bimo.engine.records import Records, StudyData
from submissions.formats.conditions.grammar import variables_in
from submissions.formats.conditions.selection import select
from submissions.formats.findings import NOWHERE, Findings, Location, Refusal

SUBJECT_COUNTS = ("SAFPOP", "EFFPOP", "SCREEN", "DISCSTUD", "DISCTRT", "DEATH")
EVENT_COUNTS = ("NSAE", "SAE", "IMPDEV", "NOIMPDEV", "PROTVIOL")
COUNTS = SUBJECT_COUNTS + EVENT_COUNTS


@dataclass(frozen=True)
class Rule:
    variable: str
    text: str
    note: Note
    unique_by: str = ""
    at: Location = NOWHERE
    unique_by_at: Location = NOWHERE
    is_default: bool = True
    is_assumed: bool = False  # stands in for a flag that only ADSL would have


@cache
def shipped(name: str) -> dict[str, Any]:
    return tomllib.loads((files("bimo.engine") / "data" / name).read_text("utf-8"))


def default_rule(variable: str, data: StudyData) -> Rule | None:
    rules = shipped("rules.toml")
    for candidate in rules.get(variable, []):
        text = candidate["note"].format(**rules["phrases"])
        note = parse_note(text, data, variable in COUNTS)
        if note.dataset not in data or (candidate.get("sdtm_only") and "ADSL" in data):
            continue
        rule = Rule(variable, text, note, is_assumed=bool(candidate.get("sdtm_only")))
        try:
            if _applies(note, candidate.get("if_any", "").format(**rules["phrases"]), data[note.dataset]):
                return rule
        except Refusal:
            return rule  # its dataset is broken: using the rule will say so, where falling back would hide it
    return None


def _applies(note: Note, if_any: str, records: Records) -> bool:
    needed = [note.variable] if note.variable else variables_in(note.where) if note.where else []
    # DM's flags may stand in SUPPDM; elsewhere a variable must be the dataset's own.
    if not all(
        (records if records.name == "DM" and not note.variable else records.dataset).has(name) for name in needed
    ):
        return False
    if note.variable and not note.where:
        return not records.variable(note.variable).missing.all()
    return not if_any or not len(records) or bool(select(records, if_any).mask.any())


@contextmanager
def blamed_on(at: Location, findings: Findings) -> Iterator[None]:
    """Record a mistake as an error at the spec's cell, and go on with the rest."""
    try:
        yield
    except Refusal as refusal:
        found = refusal.finding
        findings.add(found if found.location.file else replace(found, location=at))


def selected(records: Records, where: str, at: Location, purpose: str, may_be_none: bool = False) -> np.ndarray:
    """The records that the condition selects, with a warning where it may not say what was meant."""
    findings = records.study.findings
    selection = select(records, where)
    at = at if at.file else records.dataset.at()
    if selection.respelled:
        message = f"Values match exactly, so the condition for {purpose} passes over"
        findings.warning(
            "condition.other-spelling", message, at, "Correct the data, or use upcase().", selection.respelled
        )
    if len(records) and not selection.mask.any() and not may_be_none:
        why = "".join(f" {absent}." for absent in dict.fromkeys(selection.absent))
        message = f"The condition for {purpose} selects no record of {records.name}: {where}.{why}"
        findings.warning("condition.selects-nothing", message, at, "Check the values; they match exactly.")
    return selection.mask
