"""One study as the build sees it: its rules, and each subject's site, arm and cohort."""

import re
from collections import Counter
from dataclasses import replace

import numpy as np
import pandas as pd

from bimo.engine.spec.layouts import Layout, meaning_of
from bimo.engine.spec.programming_notes import Note, parse_note
from bimo.engine.spec.rules import COUNTS, Rule, blamed_on, default_rule, is_former_default, selected
from bimo.engine.spec.sheets import Spec, SpecRow
from bimo.engine.study.deviations import GRADES
from bimo.engine.study.disposition import ENDS
from bimo.engine.study.identifiers import match_ids
from bimo.engine.study.periods import SEQUENCE
from bimo.engine.study.phrases import ANSWERS, ArmClass, arm_class
from bimo.engine.study.records import SUBJECTS, Records
from bimo.engine.study.study_data import StudyData
from submissions.checks.applications import application_number
from submissions.engine.findings import Location, Refusal, listed
from submissions.engine.text import natural, tidy
from submissions.formats.datasets.texts import mapped

UNKNOWN_SITE = "Unknown"
APPLICATIONS = ("IND", "NDA", "BLA", "SUPPNUM")
NOT_PLAIN_NUMBERS = ("SITEEFFE", "TRTEFFS", "FINLDISC", *APPLICATIONS)  # their notes are read where they are used


def _in_upper_case(where: str) -> str:
    """Teams write `TSPARMCD="Title"`, which in the data is upper case. `TSPARM="Title"` is left as it is."""
    return re.sub(
        r"(?i)\bTSPARMCD\s*(?:=|eq\b|in\b)\s*(\([^)]*\)|\S+)",
        lambda test: f"upcase(TSPARMCD) in ({test[1].strip('()').upper()})",
        where,
    )


def _meaning(variable: str, text: str) -> str | bool:
    """Alike for `IND 012,345` and `12345`, and for `Yes` and `Y`."""
    if variable in APPLICATIONS and (digits := application_number(variable, text)):
        return digits.lstrip("0")
    words = tidy(text).casefold()
    return ANSWERS.get(words, words) if variable == "UNDERIND" else words


class Study:
    def __init__(self, data: StudyData, spec: Spec, layout: Layout, name: str, details: dict[str, str]):
        self.data, self.spec, self.layout, self.findings = data, spec, layout, data.findings
        data.add_derivations(GRADES, ENDS, SEQUENCE)
        self.siblings: list[Study] = []  # the other studies that the same datasets hold
        self._details = details
        self._rows = {meaning_of(row["Variable Name"]): row for row in spec["Clinsite"]}
        self._rules: dict[str, Rule | None] = {}
        self.id = data.share.study if data.share else self._study_id(name)
        self.title, self.sponsor = self.constant("TITLE"), self.constant("SPONSOR")
        if self.sponsor.casefold() == self.id.casefold():  # an anonymized TS; headings would print the id twice
            self.sponsor = ""
        arms = self.by_subject("ARM")
        self.subjects = pd.DataFrame(
            {
                "USUBJID": data.subjects.frame["USUBJID"],
                "SITEID": self._sites(),
                "ARM": arms,
                "COHORT": self.by_subject("COHORT") if "COHORT" in layout else "",
                "has_arm": arms.map({arm: arm_class(arm) == ArmClass.ARM for arm in arms.unique()}).astype(bool),
            }
        )
        data.add_to_subjects("SITEID", "Site", self.subjects["SITEID"])
        self.sites: list[str] = sorted(self.subjects["SITEID"].unique(), key=natural)

    @property
    def corner(self) -> list[str]:
        """What stands at the top left of every page."""
        return [self.sponsor, f"Protocol: {self.id}"]

    def rule(self, variable: str) -> Rule | None:
        """The spec's note; else the study's details; else the default in data/rules.toml that its data allows."""
        if variable not in self._rules:
            row = self._rows.get(variable, SpecRow({}))
            rule = self._choose_rule(variable, row)
            if rule:
                at, unique_by_at = row.at("Programming Note"), row.at("Unique By")
                rule = replace(rule, unique_by=row["Unique By"], at=at, unique_by_at=unique_by_at)
            self._rules[variable] = rule
        return self._rules[variable]

    def _choose_rule(self, variable: str, row: SpecRow) -> Rule | None:
        default = default_rule(variable, self.data)
        text, detail = row["Programming Note"], self._details.get(variable, "")
        repeats_default = default and (tidy(text) == default.text or is_former_default(variable, tidy(text)))
        if text and not repeats_default:
            rule = Rule(variable, text, self._note(variable, row), at=row.at("Programming Note"), is_default=False)
            self._compare_with_details(rule, detail)
            return rule
        if detail:
            return Rule(variable, detail, Note(constant=detail), is_default=False)
        return default

    def _compare_with_details(self, rule: Rule, detail: str) -> None:
        if not detail:
            return
        values = [rule.note.constant or ""]
        if rule.note.constant is None:
            with blamed_on(rule.at, self.findings):
                values = self._values(rule, self.data[rule.note.dataset]).unique().tolist()
        wanted = _meaning(rule.variable, detail)
        others = [f"“{value}”" for value in values if value and _meaning(rule.variable, value) != wanted]
        if others:
            message = (
                f"{rule.variable} is {listed(others)} by the spec, which is used, "
                f"and “{detail}” by the study's details."
            )
            self.findings.warning("spec.details-differ", message, rule.at, "Correct or clear the one that is wrong.")

    def _note(self, variable: str, row: SpecRow) -> Note:
        text = row["Programming Note"]
        is_number = self.layout.is_number(variable) and variable not in NOT_PLAIN_NUMBERS
        # A numeric variable of the team's own layout counts records if its note is `DATASET when ...`.
        is_teams_count = is_number and bool(re.match(r"\w+\s+when\s", text, re.I))
        note = parse_note(text, self.data, counts=variable in COUNTS or is_teams_count)
        if not is_number or not note.constant:
            return note
        if re.fullmatch(r"-?[\d,]+(\.\d+)?", note.constant):
            return Note(constant=note.constant.replace(",", ""))
        remedy = 'Name the records, as in ADAE when AESER="Y".' if variable in COUNTS else "Give digits only."
        message = f"{variable} is left missing: “{text}” is neither a number nor a dataset with a condition."
        self.findings.error("spec.note", message, row.at("Programming Note"), remedy)
        return Note(constant="")

    def constant(self, variable: str) -> str:
        """A value that holds for the whole study."""
        rule = self.rule(variable)
        if rule is None:
            return ""
        if rule.note.constant is not None:
            return tidy(rule.note.constant)
        with blamed_on(rule.at, self.findings):
            values = self._values(rule, self.data[rule.note.dataset])
            found = [value for value, _ in Counter(filter(None, values.tolist())).most_common()]
            if len(found) > 1:
                message = f"{variable} takes one value for a study. The first is used of"
                at = rule.at if rule.at.file else self.data[rule.note.dataset].dataset.at(rule.note.variable)
                self.findings.error("clinsite.several-values", message, at, "Give the value in the spec.", found)
            return tidy(found[0]) if found else ""
        return ""

    def _values(self, rule: Rule, records: Records) -> pd.Series:
        note = rule.note
        if not note.variable:
            remedy = f"Write it as {note.dataset}.VARIABLE."
            raise Refusal("spec.note", f"{rule.variable} takes a value, and the note names no variable.", remedy=remedy)
        where = _in_upper_case(note.where)
        values = records.variable(note.variable).text()
        if note.variable == "TSVAL":  # SDTM splits a long text between words, over TSVAL1, TSVAL2...
            continued_in = [name for name in records.dataset.types if re.fullmatch(r"TSVAL\d+", name)]
            for name in sorted(continued_in, key=natural):
                values = values + " " + records.variable(name).text()
        return values[selected(records, where, rule.at, rule.variable, rule.is_default)].str.strip()

    def by_subject(self, variable: str) -> pd.Series:
        """A value for each subject; blank where there is none."""
        rule = self.rule(variable)
        blank = pd.Series("", index=self.data.subjects.index, dtype="str")
        if rule is None:
            return blank
        if rule.note.constant is not None:
            return blank + rule.note.constant
        with blamed_on(rule.at, self.findings):
            records = self.data[rule.note.dataset]
            values = self._values(rule, records)
            first: dict[int, str] = {}
            twice = []
            pairs = zip(records.subject[values.index].tolist(), values.tolist(), strict=True)
            for subject, value in dict.fromkeys(pairs):
                if subject >= 0 and value and first.setdefault(subject, value) != value:
                    twice.append(subject)
            if twice:
                message = f"{variable} has more than one value, of which the first is used, for"
                ids = self.data.subjects.frame["USUBJID"].iloc[twice]
                self.findings.error(
                    "clinsite.several-values", message, records.dataset.at(rule.note.variable), "Correct the data.", ids
                )
            return pd.Series([first.get(subject, "") for subject in blank.index], dtype="str")
        return blank

    def _study_id(self, name: str) -> str:
        if study_id := self.constant("STUDYID"):
            return study_id
        message = f"The data gives no STUDYID, so the study's name, {name}, is used."
        self.findings.warning("clinsite.no-studyid", message, remedy="Give STUDYID in the spec.")
        return name

    def _sites(self) -> pd.Series:
        sites = self.by_subject("SITEID")
        if (sites == "").all():
            at = self.data.subject_level[0].at("SITEID")
            raise Refusal(
                "data.no-sites", "No subject has a site.", at, "Add SITEID, or name its variable in the spec."
            )
        if "DM" in self.data and self.data["DM"].dataset.has("SITEID"):  # screen failures are often in DM alone
            sites = sites.where(sites != "", self._sites_in_dm(sites))
        if (sites == "").any():
            message = f"Subjects with no site stand under the site “{UNKNOWN_SITE}”"
            ids = self.data.subjects.frame["USUBJID"][sites == ""]
            self.findings.error("data.no-site", message, Location(variable="SITEID"), "Give each a SITEID.", ids)
        return sites.where(sites != "", UNKNOWN_SITE)

    def _sites_in_dm(self, known: pd.Series) -> pd.Series:
        """Each subject's site in DM, spelled as the known sites are."""
        in_dm = self.data[SUBJECTS].variable("DM.SITEID").stripped
        spellings = match_ids(in_dm.unique(), known.unique())
        changed = [f"{written} as {site}" for written, site in sorted(spellings.items()) if written != site]
        if changed:
            at = self.data["DM"].dataset.at("SITEID")
            self.findings.note("data.site-matched", "DM's sites are matched by number", at, items=changed)
        return mapped(in_dm, lambda site: spellings.get(site, site))

    def of_subjects(self, column: str, records: Records, otherwise: str | bool) -> np.ndarray:
        """A column of `subjects` for each record; `otherwise` for a record whose subject is unknown."""
        return np.asarray(np.where(records.subject >= 0, self.subjects[column].to_numpy()[records.subject], otherwise))
