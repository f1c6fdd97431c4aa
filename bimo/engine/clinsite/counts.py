"""Counting subjects (SAFPOP, DEATH...) and events (SAE, NSAE, IMPDEV...), all in one way: see `_tally`.

What tells one count from another is its rule: the spec's Programming Note, or else its default in data/rules.toml.
A count is the number of records in its tally, so it cannot differ from its trace.
"""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from bimo.engine.clinsite.repeats import counting_repeats_once
from bimo.engine.spec.rules import COUNTS, SUBJECT_COUNTS, Rule, blamed_on, explained, selected
from bimo.engine.study.arms import report_arms, settle_arms
from bimo.engine.study.deviations import GRADE, GRADE_CLASS
from bimo.engine.study.disposition import LEAVES_STUDY, STOPS_TREATMENT
from bimo.engine.study.model import Study
from bimo.engine.study.phrases import ArmClass, arm_class
from bimo.engine.study.records import Records
from submissions.engine.findings import Location, Refusal, counted, listed

OF_ALL_SUBJECTS = ("SAFPOP", "EFFPOP", "SCREEN")
# The trace shows the first three of these that a dataset has.
DESCRIBING = (
    "AEDECOD",
    "AETERM",
    "AESTDTC",
    "ASTDT",
    "DVTERM",
    "DVSTDTC",
    "DCSREAS",
    "DCTREAS",
    "DSDECOD",
    "DSSCAT",
    "EPOCH",
)
GRADED = "ADDV or DV with a grade such as major or minor, in DVCAT, DVSCAT or SUPPDV"
# For the warning about a count with no source. The rules themselves are in data/rules.toml.
NEEDS = {
    "SAFPOP": "ADSL.SAFFL",
    "EFFPOP": "EFFFL, FASFL or ITTFL in ADSL",
    "DISCSTUD": "EOSSTT or DISCONFL in ADSL",
    "DISCTRT": "EOTSTT or EOTxxSTT in ADSL",
    "DEATH": "DTHFL in ADSL or DM",
    "NSAE": "AESER in ADAE or AE",
    "SAE": "AESER in ADAE or AE",
    "IMPDEV": GRADED,
    "NOIMPDEV": GRADED,
    "PROTVIOL": "ADDV or DV",
}


@dataclass(frozen=True)
class Tally:
    """The records behind one count."""

    rule: Rule
    records: Records
    rows: np.ndarray  # the records counted
    repeats: np.ndarray  # records selected too, but counted once with another

    @property
    def subjects(self) -> np.ndarray:
        return np.asarray(self.records.subject[self.rows])

    def details(self) -> pd.Series:
        tested = self.rule.note.tested
        if GRADE_CLASS in tested:
            tested.insert(0, GRADE)
        describing = [name for name in DESCRIBING if self.records.dataset.has(name)]
        return describe(self.records, self.rows, [*tested, *names_in(self.rule.unique_by), *describing[:3]])


def names_in(text: str) -> list[str]:
    return [name.upper() for name in re.split(r"[\s,;|]+", text) if name]


def describe(records: Records, rows: np.ndarray, names: list[str]) -> pd.Series:
    """Each of these records as `AESER=Y; AETERM=Headache`, without its blank values."""
    stated: list[list[str]] = [[] for _ in rows]
    for name in dict.fromkeys(names):
        if name == "USUBJID":  # it has a column of its own
            continue
        values = records.variable(name).text().array.take(rows).tolist()
        for of_record, value in zip(stated, values, strict=True):
            if value:
                of_record.append(f"{name}={value}")
    return pd.Series(["; ".join(of_record) for of_record in stated], index=rows, dtype="str")


def count_all(study: Study) -> dict[str, Tally]:
    """Each count that has a source. It also marks the populations in `study.subjects`."""
    tallies: dict[str, Tally] = {}
    for variable in _counted_variables(study):
        rule = study.rule(variable)
        is_needed = variable in study.layout or variable in SUBJECT_COUNTS  # the listings use those of subjects
        if rule is None and variable in study.layout:
            _report_no_source(variable, study)
        elif rule and rule.note.constant is None and is_needed:
            with blamed_on(rule.at, study.findings):
                tallies[variable] = _tally(study, rule, knows_safety="SAFPOP" in tallies)
        if variable in ("SAFPOP", "EFFPOP"):
            members = tallies[variable].subjects if variable in tallies else np.array([])
            study.subjects[variable] = study.subjects.index.isin(members)
    settle_arms(study)
    report_arms(study, knows_safety="SAFPOP" in tallies)
    return tallies


def _counted_variables(study: Study) -> list[str]:
    """FDA's counts, with the populations first, and then any that the team's layout adds."""
    variables = list(COUNTS)
    for variable in study.layout.variables:
        rule = study.rule(variable.meaning)
        if rule and rule.note.names_records and variable.meaning not in variables:
            variables.append(variable.meaning)
    return variables


def _tally(study: Study, rule: Rule, knows_safety: bool) -> Tally:
    """The records that the rule selects, less those that do not count, with repeats set apart."""
    variable, records = rule.variable, study.data[rule.note.dataset]
    if rule.note.variable:
        remedy = f'Name the records, as in {records.name} when {rule.note.variable}="Y".'
        raise Refusal("spec.note", f"{variable} is a count, and the note names a value.", remedy=remedy)
    counts_events = variable not in SUBJECT_COUNTS
    is_of_safety_subjects = variable not in OF_ALL_SUBJECTS
    may_be_none = rule.is_default and is_of_safety_subjects  # no deaths is usual; nobody treated is not
    has_known_subject = records.subject >= 0

    mask = selected(records, rule.note.where, rule.at, variable, may_be_none) & has_known_subject
    if is_of_safety_subjects:
        mask = _of_safety_subjects(study, variable, records, mask, knows_safety)
    if counts_events and rule.is_default:
        mask = _having_occurred(variable, records, mask)
    if rule.is_assumed:
        _report_assumed(rule, records)
        if variable == "SAFPOP":
            mask = _without_run_in(study, records, mask)

    if counts_events and not rule.unique_by:
        rule = counting_repeats_once(rule, records, mask)
    rows = np.flatnonzero(mask)
    is_repeat = _repeats_among(rows, rule, records)
    return Tally(rule, records, rows[~is_repeat], rows[is_repeat])


def _report_no_source(variable: str, study: Study) -> None:
    message = f"{variable} is left missing: its default rule needs {NEEDS[variable]}."
    remedy = f"Add that data, or give {variable} a Programming Note in the spec.{_hint(variable, study)}"
    study.findings.warning("clinsite.no-source", message, Location(variable=variable), remedy)


def _hint(variable: str, study: Study) -> str:
    """What the data has that the default rule could not use."""
    if variable in ("DISCSTUD", "DISCTRT"):
        flag = LEAVES_STUDY if variable == "DISCSTUD" else STOPS_TREATMENT
        ds = study.data.peek("DS")
        if ds and ds.derived(flag):
            return f' DS would serve, with the note: DS when {flag}="Y".'
    if variable in ("IMPDEV", "NOIMPDEV"):
        deviations = study.data.peek("ADDV") or study.data.peek("DV")
        written = {*deviations.text_of("DVCAT"), *deviations.text_of("DVSCAT")} if deviations else set()
        if categories := sorted(written - {""}):
            return f" These are not known as grades: {listed(categories)}."
    return ""


def _of_safety_subjects(
    study: Study, variable: str, records: Records, mask: np.ndarray, knows_safety: bool
) -> np.ndarray:
    if not knows_safety:
        raise Refusal(
            "clinsite.no-safety-population",
            "Counts of safety subjects are left missing, since SAFPOP does not say who they are.",
            records.study.subject_level[0].at(),
            "Give SAFPOP its records in the spec.",
        )
    outside = mask & ~study.of_subjects("SAFPOP", records, False)
    if outside.any() and variable not in ("DISCSTUD", "DISCTRT"):
        message = (
            f"{variable} leaves out {counted(int(outside.sum()), 'record')} of subjects outside the safety population"
        )
        at, left_out = records.dataset.at(), records.in_files(outside)
        study.findings.note("clinsite.outside-safety", message, at, items=records.ids[outside], records=left_out)
    return np.asarray(mask & ~outside)


def did_not_occur(records: Records) -> np.ndarray:
    """An event that was asked about and denied has a record too."""
    return np.asarray(records.text_of(f"{records.name.removeprefix('AD')}OCCUR").str.upper() == "N")


def _having_occurred(variable: str, records: Records, mask: np.ndarray) -> np.ndarray:
    denied = mask & did_not_occur(records)
    if denied.any():
        message = f"{variable} leaves out {counted(int(denied.sum()), 'record')} of events that did not occur, for"
        remedy = f"To count them, give {variable} a Programming Note."
        at, left_out = records.dataset.at(), records.in_files(denied)
        records.study.findings.warning("count.did-not-occur", message, at, remedy, records.ids[denied], left_out)
    return np.asarray(mask & ~denied)


def _report_assumed(rule: Rule, records: Records) -> None:
    message = f"With no ADSL, {rule.variable} is taken from SDTM: {rule.text}. {explained(rule, records)}".strip()
    remedy = "Confirm it, or give your own rule in the spec."
    records.study.findings.warning("clinsite.sdtm-rule", message, records.dataset.at(), remedy)


def _without_run_in(study: Study, records: Records, mask: np.ndarray) -> np.ndarray:
    """A dose stands in for the safety flag, and one in the run-in is not the study's treatment."""
    arms = study.subjects["ARM"]
    run_in_arms = [arm for arm in arms.unique() if arm_class(arm) == ArmClass.RUN_IN]
    run_in_only = mask & np.isin(study.of_subjects("ARM", records, ""), run_in_arms)
    if run_in_only.any():
        message = "Subjects who got no further than the run-in count as screened, and not in SAFPOP"
        remedy = "If they belong to the safety population, give SAFPOP a Programming Note."
        study.findings.warning("clinsite.run-in", message, records.dataset.at(), remedy, records.ids[run_in_only])
    return np.asarray(mask & ~run_in_only)


def _repeats_among(rows: np.ndarray, rule: Rule, records: Records) -> np.ndarray:
    """Which of these records agree with an earlier one: in the subject, and for events in the Unique By too."""
    if rule.variable in SUBJECT_COUNTS:
        return np.asarray(pd.Index(records.subject[rows]).duplicated())
    if not rule.unique_by:
        return np.zeros(len(rows), dtype=bool)
    keys = {"subject": records.subject[rows]}
    try:
        for name in names_in(rule.unique_by):
            codes, _ = records.variable(name).coded()
            keys[name] = codes[rows]
    except Refusal as refusal:
        finding = refusal.finding
        raise Refusal(finding.code, finding.message, rule.unique_by_at, finding.remedy) from refusal
    return np.asarray(pd.DataFrame(keys).duplicated())
