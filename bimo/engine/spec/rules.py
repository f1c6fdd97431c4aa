"""Which Programming Note applies to each clinsite variable, and what it selects.

The default notes are in data/rules.toml. clinsite/counts.py does the counting.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace

import numpy as np

from bimo.engine.spec.programming_notes import Note, parse_note
from bimo.engine.study.periods import has_periods
from bimo.engine.study.phrases import shipped as shipped
from bimo.engine.study.records import Records
from bimo.engine.study.statuses import discontinued_condition
from bimo.engine.study.study_data import StudyData
from submissions.engine.findings import NOWHERE, Findings, Location, Refusal
from submissions.formats.conditions.selection import mask_of, select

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


def default_rule(variable: str, data: StudyData) -> Rule | None:
    """The first of the variable's notes in data/rules.toml for which the study has the data."""
    for candidate in shipped("rules.toml").get(variable, []):
        text = _note_text(candidate, data)
        note = parse_note(text, data, variable in COUNTS)
        if not text or note.dataset not in data or not _suits_the_study(candidate, data):
            continue
        rule = Rule(variable, text, note, is_assumed=bool(candidate.get("sdtm_only")))
        try:
            if _applies(note, candidate.get("if_any", ""), data[note.dataset]):
                return rule
        except Refusal:
            return rule  # its dataset is broken: using the rule will say so, where falling back would hide it
    return None


def _suits_the_study(candidate: dict[str, str], data: StudyData) -> bool:
    if candidate.get("sdtm_only") and "ADSL" in data:
        return False
    return has_periods(data) if candidate.get("periods") else True


def _note_text(candidate: dict[str, str], data: StudyData) -> str:
    """Nothing, for a note about statuses that the study does not have."""
    if "statuses" not in candidate:
        return candidate["note"]
    condition = discontinued_condition(data, candidate["statuses"])
    return candidate["note"].format(discontinued=condition) if condition else ""


def is_former_default(variable: str, text: str) -> bool:
    """A spec that an earlier release wrote holds that release's defaults, which nobody chose."""
    former = shipped("rules.toml")["former"]
    return text in (note.format(important=former["important"]) for note in former.get(variable, []))


def _applies(note: Note, if_any: str, records: Records) -> bool:
    if not _has_variables(note, records):
        return False
    if note.variable and not note.where:
        return not records.variable(note.variable).is_empty
    if if_any and len(records):
        return bool(mask_of(records, if_any).any())
    return True


def _has_variables(note: Note, records: Records) -> bool:
    """DM's flags may stand in SUPPDM; elsewhere a variable must be the dataset's own, or derived from it."""
    needed = [note.variable] if note.variable else note.tested
    holder = records if records.name == "DM" and not note.variable else records.dataset
    return all(holder.has(name) or records.derived(name) for name in needed)


def explained(rule: Rule, records: Records) -> str:
    """What the variables mean that the rule uses and that Module5 derived: the submitted data does not have them."""
    names = [rule.note.variable, *rule.note.tested]
    derivations = dict.fromkeys(filter(None, map(records.derivation_of, names)))
    return " ".join(derivation.explain(records) for derivation in derivations)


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
    selection = select(records, where, tells_absent=not may_be_none)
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
