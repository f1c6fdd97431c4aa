"""A form for one row of any of the spec's sheets."""

import re
from typing import Any

from django import forms

from bimo.engine.clinsite.endpoints import TYPES
from bimo.engine.spec.layouts import meaning_of
from bimo.engine.spec.programming_notes import parse_note
from bimo.engine.spec.rules import COUNTS, SUBJECT_COUNTS
from bimo.engine.spec.sheets import SHEETS, SpecRow
from bimo.engine.study.model import Study
from bimo.engine.study.records import SUBJECTS
from submissions.engine.findings import Refusal

HELP = {
    "Where": 'A SAS WHERE clause, such as AESER="Y" and AESEV in ("MODERATE", "SEVERE").',
    "Unique By": "Variables. A subject's records that agree in all of them count once.",
    "Constant": "Used when no dataset is chosen. Leave all blank for the default.",
    "Number": "The topic's letter, a to j, and a number: f.2.",
    "Population": 'All subjects, Safety, Intent to treat, Per protocol, or a condition such as PKFL="Y".',
    "Columns": 'AETERM="Reported Term", AESEV, ADSL.TRT01A. Variables of ADSL, DM and SUPP-- are joined in.',
    "Sort": "Variables. A minus sign before one reverses it.",
    "Listing": "A number such as f.1, a letter for a whole topic, or blank for every listing.",
    "Site": "Blank for every site.",
    "Subject": "A USUBJID, or blank for every subject.",
}
LONG = ("Where", "Columns", "Footnote", "Text", "Activities", "Duties Transferred")
VARIABLE_COLUMNS = ("Variable", "Value")
REQUIRED = ("Endpoint", "Type", "Number", "Title", "Text", "Entity")


def field_name(column: str) -> str:
    return column.lower().replace(" ", "_")


class RowForm(forms.Form):
    """A Programming Note is shown as its parts: dataset, variable and condition, or a constant.

    A cell whose fields come back as they were shown keeps its text, letter for letter.
    """

    def __init__(self, study: Study, sheet: str, row: SpecRow, data: Any = None):
        self.study = study
        self.sheet = sheet
        self.row = row
        self.variable = meaning_of(row["Variable Name"])
        self.note = parse_note(row["Programming Note"], study.data, self.variable in COUNTS)
        cells = self.cells_shown()
        self.columns = list(cells)
        super().__init__(data, initial={field_name(column): text for column, text in cells.items()})
        self.now = {column: data.get(field_name(column), "") for column in cells} if data else cells
        self.dataset = self.now.get("Dataset", "")
        for column in cells:
            self.fields[field_name(column)] = self._field(column, self.now[column], cells[column])

    def cells_shown(self) -> dict[str, str]:
        """The stored row, by the form's fields."""
        if self.sheet == "Clinsite":
            return self._note_parts()
        return {column: self.row[column] for column in SHEETS[self.sheet]}

    def choices_for(self, column: str) -> dict[str, str] | None:
        """None for a field that is typed into."""
        if column == "Dataset":
            names = {name: name for name in self.study.data.library.names}
            return names | {SUBJECTS: f"{SUBJECTS} (everyone in DM or ADSL)"}
        if column in VARIABLE_COLUMNS:
            return variables_of(self.dataset, self.study)
        return {name: name for name in TYPES} if column == "Type" else None

    def changing_columns(self) -> tuple[str, ...]:
        """Those whose choices follow the other fields."""
        return VARIABLE_COLUMNS

    def preview(self) -> dict[str, Any]:
        return {"variable_choices": self.variable_choices()}

    def _field(self, column: str, now: str, stored: str) -> forms.Field:
        options: dict[str, Any] = {
            "label": "Condition" if column == "Where" else column,
            "required": column in REQUIRED,
            "help_text": HELP.get(column, ""),
        }
        choices = self.choices_for(column)
        if choices is None:
            # A field of one line would drop a cell's line breaks.
            is_long = column in LONG or "\n" in _as_posted(stored)
            widget = forms.Textarea({"rows": 2, "spellcheck": "false"}) if is_long else None
            return forms.CharField(widget=widget, max_length=30_000, **options)
        if now and now not in choices:
            choices = {now: self._label_of_other(column, now), **choices}
        return forms.ChoiceField(choices={"": "", **choices}, **options)

    def _label_of_other(self, column: str, text: str) -> str:
        """For a value that is not among those offered: a variable of ADSL or SUPP-- may still be within reach."""
        if column not in VARIABLE_COLUMNS or not self.dataset:
            return text
        try:
            return text if self.study.data[self.dataset].has(text) else f"{text} (not in {self.dataset})"
        except Refusal:
            return text  # trying the row says what is wrong

    def variable_choices(self) -> list[tuple[str, list[tuple[str, str]]]]:
        """The id and the choices of each field whose choices follow the others."""
        fields = [self[field_name(column)] for column in self.columns if column in self.changing_columns()]
        return [(field.auto_id, list(getattr(field.field, "choices", []))) for field in fields]

    def _note_parts(self) -> dict[str, str]:
        parts = {
            "Dataset": self.note.dataset,
            "Variable": self.note.variable,
            "Constant": "" if self.note.dataset else self.row["Programming Note"],
            "Unique By": self.row["Unique By"],
            "Where": self.note.where,
        }
        if self.variable in COUNTS:
            del parts["Variable"]
        if self.variable not in COUNTS or self.variable in SUBJECT_COUNTS:
            del parts["Unique By"]
        return parts

    def _text(self, column: str) -> str:
        return _as_posted(self[field_name(column)].value())

    def is_changed(self, column: str) -> bool:
        return column in self.columns and self._text(column) != _as_posted(self.initial[field_name(column)])

    def typed(self) -> dict[str, str]:
        """The row's cells as they stand in the form, valid or not."""
        cells = {
            column: self._text(column) if self.is_changed(column) else self.initial[field_name(column)]
            for column in self.columns
        }
        if self.sheet != "Clinsite":
            return cells
        is_note_changed = any(map(self.is_changed, ["Dataset", "Variable", "Constant", "Where"]))
        note = self._composed_note(cells) if is_note_changed else self.row["Programming Note"]
        return self.row.cells | cells | {"Programming Note": note}

    def _composed_note(self, cells: dict[str, str]) -> str:
        if not cells["Dataset"]:
            return cells["Constant"]
        unshown_variable = "" if self.is_changed("Dataset") else self.note.variable
        source = ".".join(filter(None, [cells["Dataset"], cells.get("Variable", unshown_variable)]))
        return " when ".join(filter(None, [source, cells["Where"]]))

    def clean(self) -> None:
        """Nothing that was typed may be left out of the note."""
        if self.sheet != "Clinsite":
            return
        cells = self.typed()
        if not cells["Dataset"]:
            if any(self.is_changed(column) and cells[column] for column in ("Variable", "Where")):
                self.add_error("dataset", "A variable or a condition needs a dataset. Choose one.")
            return
        if cells["Constant"]:
            self.add_error("constant", "Give a constant or a dataset, not both. Clear one of them.")
        counts_records = cells["Where"] and self.study.layout.is_number(self.variable)
        if cells.get("Variable") == "" and not counts_records:
            self.add_error("variable", f"Choose the variable of {cells['Dataset']} that holds the value.")


def _as_posted(text: Any) -> str:
    """A browser sends every line break as CR LF."""
    return re.sub(r"\r\n?", "\n", str(text or "")).strip()


def variables_of(dataset: str, study: Study) -> dict[str, str]:
    try:
        found = study.data[dataset].dataset
    except Refusal:
        return {}
    return {name: f"{name}: {found.labels[name]}" if found.labels[name] else name for name in found.types}
