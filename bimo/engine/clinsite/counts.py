"""The subjects and events behind each count. A count is the number of them, so the two cannot differ."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from bimo.engine.records import Records
from bimo.engine.rules import COUNTS, SUBJECT_COUNTS, Rule, blamed_on, selected
from bimo.engine.study import Study
from submissions.formats.conditions.grammar import variables_in
from submissions.formats.findings import Location, Refusal, counted

OF_ALL_SUBJECTS = ("SAFPOP", "EFFPOP", "SCREEN")
DESCRIBING = ("AEDECOD", "AETERM", "AESTDTC", "ASTDT", "DVTERM", "DVSTDTC", "DCSREAS", "DCTREAS")
NEEDS = {
    "SAFPOP": "ADSL.SAFFL",
    "EFFPOP": "EFFFL, FASFL or ITTFL in ADSL",
    "DISCSTUD": "EOSSTT or DISCONFL in ADSL",
    "DISCTRT": "ADSL.EOTSTT",
    "DEATH": "DTHFL in ADSL or DM",
    "NSAE": "AESER in ADAE or AE",
    "SAE": "AESER in ADAE or AE",
    "IMPDEV": "ADDV or DV with a DVCAT that says major, minor or important",
    "NOIMPDEV": "ADDV or DV with a DVCAT that says major, minor or important",
    "PROTVIOL": "ADDV or DV",
}


@dataclass(frozen=True)
class Tally:
    rule: Rule
    records: Records
    rows: np.ndarray  # the records counted
    repeats: np.ndarray  # records selected too, but counted once with another

    @property
    def subjects(self) -> np.ndarray:
        return np.asarray(self.records.subject[self.rows])

    def details(self) -> pd.Series:
        tested = variables_in(self.rule.note.where) if self.rule.note.where else []
        describing = [name for name in DESCRIBING if self.records.dataset.has(name)]
        return describe(self.records, self.rows, [*tested, *names_in(self.rule.unique_by), *describing[:3]])


def names_in(text: str) -> list[str]:
    return [name.upper() for name in re.split(r"[\s,;|]+", text) if name]


def describe(records: Records, rows: np.ndarray, names: list[str]) -> pd.Series:
    text = pd.Series("", index=rows, dtype="str")
    for name in dict.fromkeys(names):
        values = records.variable(name).text().iloc[rows]
        text = text + (f"{name}=" + values + "; ").where((values != "") & (name != "USUBJID"), "")
    return text.str.removesuffix("; ")


def count_all(study: Study) -> dict[str, Tally]:
    """Each count that has a source. It also marks the populations in `study.subjects`."""
    own = [
        v.meaning
        for v in study.layout.variables
        if (rule := study.rule(v.meaning)) and rule.note.dataset and not rule.note.variable
    ]
    tallies: dict[str, Tally] = {}
    for variable in dict.fromkeys([*COUNTS, *own]):
        rule = study.rule(variable)
        if rule is None and variable in study.layout:
            study.findings.warning(
                "clinsite.no-source",
                f"{variable} is left missing: its default rule needs {NEEDS[variable]}.",
                Location(variable=variable),
                f"Add that data, or give {variable} a Programming Note in the spec.",
            )
        elif rule and rule.note.constant is None and (variable in study.layout or variable in SUBJECT_COUNTS):
            with blamed_on(rule.at, study.findings):
                tallies[variable] = _tally(study, rule, tallies)
        if variable in ("SAFPOP", "EFFPOP"):
            members = tallies[variable].subjects if variable in tallies else np.array([])
            study.subjects[variable] = study.subjects.index.isin(members)
    return tallies


def _tally(study: Study, rule: Rule, earlier: dict[str, Tally]) -> Tally:
    variable, records = rule.variable, study.data[rule.note.dataset]
    if rule.note.variable:
        remedy = f'Name the records, as in {records.name} when {rule.note.variable}="Y".'
        raise Refusal("spec.note", f"{variable} is a count, and the note names a value.", remedy=remedy)
    may_be_none = rule.is_default and variable not in OF_ALL_SUBJECTS  # no deaths is usual; nobody treated is not
    mask = selected(records, rule.note.where, rule.at, variable, may_be_none) & (records.subject >= 0)
    if variable not in OF_ALL_SUBJECTS:
        if "SAFPOP" not in earlier:
            message = "Counts of safety subjects are left missing, since SAFPOP does not say who they are."
            raise Refusal(
                "clinsite.no-safety-population",
                message,
                records.study.subject_level[0].at(),
                "Give SAFPOP its records in the spec.",
            )
        safe = study.of_subjects("SAFPOP", records, False)
        if (mask & ~safe).any() and variable not in ("DISCSTUD", "DISCTRT"):
            message = (
                f"{variable} leaves out {counted(int((mask & ~safe).sum()), 'record')} of subjects outside "
                "the safety population"
            )
            study.findings.note(
                "clinsite.outside-safety", message, records.dataset.at(), items=records.ids[mask & ~safe]
            )
        mask &= safe
    keys = {"subject": records.subject}
    if variable not in SUBJECT_COUNTS:
        keys["record"] = np.arange(len(records))
        if rule.unique_by:
            try:
                keys = {"subject": records.subject} | {
                    name: records.variable(name).coded()[0] for name in names_in(rule.unique_by)
                }
            except Refusal as refusal:
                found = refusal.finding
                raise Refusal(found.code, found.message, rule.unique_by_at, found.remedy) from refusal
    if rule.is_assumed:
        message = f"With no ADSL, {variable} is taken from SDTM: {rule.text}."
        study.findings.warning(
            "clinsite.sdtm-rule", message, records.dataset.at(), "Confirm it, or give your own rule in the spec."
        )
    rows = np.flatnonzero(mask)
    repeated = pd.DataFrame(keys).iloc[rows].duplicated().to_numpy()
    return Tally(rule, records, rows[~repeated], rows[repeated])
