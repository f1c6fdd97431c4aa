"""A form for one row of any of the spec's sheets."""

from typing import Any

from django import forms

from bimo.engine.clinsite.endpoints import TYPES
from bimo.engine.layouts import meaning_of
from bimo.engine.notes import parse_note
from bimo.engine.records import SUBJECTS
from bimo.engine.rules import COUNTS, SUBJECT_COUNTS
from bimo.engine.spec import SHEETS, SpecRow
from bimo.engine.study import Study
from submissions.formats.findings import Refusal

HELP = {
    "Where": 'A SAS WHERE clause, such as AESER="Y" and AESEV in ("MODERATE", "SEVERE").',
    "Unique By": "Variables. A subject's records that agree in all of them count once.",
    "Constant": "Used when no dataset is chosen. Leave all blank for the default.",
    "Value": "The result. For responders, subjects with no value are left out.",
    "Responder": "A condition, such as AVAL &lt; 7.",
    "Censor": "A variable such as CNSR, or a condition.",
    "Number": "The topic's letter, a to j, and a number: f.2.",
    "Population": 'All subjects, Safety, Intent to treat, Per protocol, or a condition such as PKFL="Y".',
    "Columns": 'AETERM="Reported Term", AESEV, ADSL.TRT01A. Variables of ADSL, DM and SUPP-- are joined in.',
    "Sort": "Variables. A minus sign before one reverses it.",
    "Listing": "A number such as f.1, a letter for a whole topic, or blank for every listing.",
    "Site": "Blank for every site.",
    "Subject": "A USUBJID, or blank for every subject.",
}
LONG = ("Where", "Columns", "Footnote", "Text", "Activities", "Duties Transferred")
REQUIRED = ("Endpoint", "Type", "Number", "Title", "Text", "Entity")


def field_name(column: str) -> str:
    return column.lower().replace(" ", "_")


class RowForm(forms.Form):
    """A Programming Note is shown as its parts: dataset, variable and condition, or a constant."""

    def __init__(self, study: Study, sheet: str, row: SpecRow, data: Any = None):
        self.sheet, self.row = sheet, row
        cells = self._note_parts(study) if sheet == "Clinsite" else {column: row[column] for column in SHEETS[sheet]}
        self.columns = list(cells)
        super().__init__(data, initial={field_name(column): text for column, text in cells.items()})
        now = {column: data.get(field_name(column), "") for column in cells} if data else cells
        for column in cells:
            options: dict[str, Any] = {
                "label": "Condition" if column == "Where" else column,
                "required": column in REQUIRED,
                "help_text": HELP.get(column, ""),
            }
            choices = _choices(column, now.get("Dataset", ""), study)
            if choices is None:
                widget = forms.Textarea({"rows": 2, "spellcheck": "false"}) if column in LONG else None
                self.fields[field_name(column)] = forms.CharField(widget=widget, max_length=30_000, **options)
            else:
                choices = {"": "", **({now[column]: now[column]} if now[column] not in choices else {}), **choices}
                self.fields[field_name(column)] = forms.ChoiceField(choices=choices, **options)

    def _note_parts(self, study: Study) -> dict[str, str]:
        variable, text = meaning_of(self.row["Variable Name"]), self.row["Programming Note"]
        note = parse_note(text, study.data, variable in COUNTS)
        parts = {
            "Dataset": note.dataset,
            "Variable": note.variable,
            "Constant": "" if note.dataset else text,
            "Unique By": self.row["Unique By"],
            "Where": note.where,
        }
        unused = (
            ["Unique By"]
            if variable not in COUNTS
            else ["Variable", "Unique By"]
            if variable in SUBJECT_COUNTS
            else ["Variable"]
        )
        return {column: text for column, text in parts.items() if column not in unused}

    def typed(self) -> dict[str, str]:
        """The row's cells as they stand in the form, valid or not."""
        cells = {
            column: str(self[field_name(column)].value() or "").replace("\r\n", "\n").strip() for column in self.columns
        }
        if self.sheet != "Clinsite":
            return cells
        source = ".".join(filter(None, [cells["Dataset"], cells.get("Variable")]))
        note = " when ".join(filter(None, [source, cells["Where"]])) if cells["Dataset"] else cells["Constant"]
        return cells | {"Variable Name": self.row["Variable Name"], "Programming Note": note}


def _choices(column: str, dataset: str, study: Study) -> dict[str, str] | None:
    if column == "Dataset":
        return {name: name for name in study.data.library.names} | {SUBJECTS: f"{SUBJECTS} (everyone in DM or ADSL)"}
    if column in ("Variable", "Value"):
        return variables_of(dataset, study)
    if column == "Type":
        return {name: name for name in TYPES}
    if column == "Statistic":
        return {name: name for names in TYPES.values() for name in names}
    return None


def variables_of(dataset: str, study: Study) -> dict[str, str]:
    try:
        found = study.data[dataset].dataset
    except Refusal:
        return {}
    return {name: f"{name}: {found.labels[name]}" if found.labels[name] else name for name in found.types}
