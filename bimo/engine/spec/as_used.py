"""The Clinsite sheet with its defaults filled in, and the mistakes that only the whole sheet shows."""

from functools import cache

from bimo.engine.clinsite.rows import ENDPOINT_VARIABLES
from bimo.engine.fdf.sites import SITE_VARIABLES
from bimo.engine.spec.layouts import EDITIONS, LayoutVariable, meaning_of, read_layout
from bimo.engine.spec.programming_notes import parse_note
from bimo.engine.spec.rules import Rule
from bimo.engine.spec.sheets import SpecRow
from bimo.engine.study.model import Study
from submissions.engine.findings import Findings
from submissions.engine.text import did_you_mean

FROM_FDF = "FDF"
SETTINGS = ("SITEEFFE", "TRTEFFS")  # their notes name the control arm, and the formula for a proportion


def takes_a_note(variable: str) -> bool:
    return variable not in ENDPOINT_VARIABLES or variable in SETTINGS


@cache
def _variables_of_any_edition() -> frozenset[str]:
    layouts = [read_layout(edition, Findings()) for edition in EDITIONS]
    return frozenset(variable.meaning for layout in layouts for variable in layout.variables)


def check_clinsite_sheet(study: Study) -> None:
    seen = set()
    for row in study.spec["Clinsite"]:
        if not row["Programming Note"] and not row["Unique By"]:
            continue
        name, at = row["Variable Name"], row.at("Variable Name")
        meaning = meaning_of(name)
        if meaning not in study.layout and meaning not in _variables_of_any_edition():
            names = [variable.name for variable in study.layout.variables]
            remedy = did_you_mean(name, names, "Name a variable of the layout.")
            study.findings.error("spec.unknown-variable", f"clinsite has no variable “{name}”.", at, remedy)
        elif meaning in seen:
            message = f"{name} has two rows. This, the later, is used."
            study.findings.error("spec.variable-twice", message, at, "Remove one.")
        elif not takes_a_note(meaning):
            message = f"{name} comes from the Endpoints sheet, so this note is not used."
            remedy = "Describe the endpoint on that sheet."
            study.findings.warning("spec.note-unused", message, row.at("Programming Note"), remedy)
        seen.add(meaning)


def clinsite_sheet(study: Study) -> list[SpecRow]:
    return [_row_as_used(variable, study) for variable in study.layout.variables if takes_a_note(variable.meaning)]


def _row_as_used(variable: LayoutVariable, study: Study) -> SpecRow:
    rule = study.rule(variable.meaning)
    note = _note_of(rule, study) if rule else _note_without_rule(variable.meaning, study)
    unique_by = rule.unique_by if rule else ""
    return SpecRow({"Variable Name": variable.name, "Programming Note": note, "Unique By": unique_by})


def _note_of(rule: Rule, study: Study) -> str:
    """A constant is quoted where it needs to be: a sponsor named ADAMA.Inc must not come back as a variable."""
    would_be_misread = rule.note.constant and parse_note(rule.text, study.data) != rule.note
    return f'"{rule.text}"' if would_be_misread else rule.text


def _note_without_rule(variable: str, study: Study) -> str:
    if variable == "STUDYID":
        return f'"{study.id}"'
    return FROM_FDF if variable in SITE_VARIABLES and variable != "UNDERIND" else ""
