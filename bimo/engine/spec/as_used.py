"""The Clinsite sheet with its defaults filled in, and the mistakes that only the whole sheet shows."""

from bimo.engine.clinsite.rows import ENDPOINT_VARIABLES
from bimo.engine.fdf.sites import SITE_VARIABLES
from bimo.engine.spec.layouts import EDITIONS, meaning_of, read_layout
from bimo.engine.spec.programming_notes import parse_note
from bimo.engine.spec.sheets import SpecRow
from bimo.engine.study.model import Study
from submissions.engine.findings import Findings
from submissions.engine.text import did_you_mean

FROM_FDF = "FDF"
SETTINGS = ("SITEEFFE", "TRTEFFS")  # their notes name the control arm, and the formula for a proportion


def takes_a_note(variable: str) -> bool:
    return variable not in ENDPOINT_VARIABLES or variable in SETTINGS


def check_clinsite_sheet(study: Study) -> None:
    known = {each.meaning for edition in EDITIONS for each in read_layout(edition, Findings()).variables}
    known |= {each.meaning for each in study.layout.variables}
    seen = set()
    for row in study.spec["Clinsite"]:
        name, at = row["Variable Name"], row.at("Variable Name")
        variable = meaning_of(name)
        if not row["Programming Note"] and not row["Unique By"]:
            continue
        if variable not in known:
            remedy = did_you_mean(
                name, [each.name for each in study.layout.variables], "Name a variable of the layout."
            )
            study.findings.error("spec.unknown-variable", f"clinsite has no variable “{name}”.", at, remedy)
        elif variable in seen:
            study.findings.error(
                "spec.variable-twice", f"{name} has two rows. This, the later, is used.", at, "Remove one."
            )
        elif not takes_a_note(variable):
            message = f"{name} comes from the Endpoints sheet, so this note is not used."
            study.findings.warning(
                "spec.note-unused", message, row.at("Programming Note"), "Describe the endpoint on that sheet."
            )
        seen.add(variable)


def clinsite_sheet(study: Study) -> list[SpecRow]:
    rows = []
    for each in study.layout.variables:
        if takes_a_note(each.meaning):
            rule = study.rule(each.meaning)
            note = (
                rule.text if rule else FROM_FDF if each.meaning in SITE_VARIABLES and each.meaning != "UNDERIND" else ""
            )
            if each.meaning == "STUDYID" and not rule:
                note = f'"{study.id}"'
            elif rule and rule.note.constant and parse_note(note, study.data) != rule.note:
                note = f'"{note}"'  # a sponsor named ADAMA.Inc must not come back as a variable
            rows.append(
                SpecRow(
                    {"Variable Name": each.name, "Programming Note": note, "Unique By": rule.unique_by if rule else ""}
                )
            )
    return rows
