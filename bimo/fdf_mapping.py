"""The form that says which of an FDF's columns is which."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from django import forms

from bimo import uses
from bimo.engine.fdf.columns import CHOSEN, MONEY, Column, Use
from bimo.engine.fdf.headings import HEADINGS, columns_of, find_fdf_tables
from bimo.workspace import options
from submissions import audit
from submissions.engine.findings import Findings
from submissions.engine.runs import Source
from submissions.engine.text import tidy
from submissions.formats.spreadsheets.tables import match_headings
from submissions.models import StoredFile
from submissions.readers.pool import read_apart

USES = {
    Use.UNREAD: "Not read",
    Use.PART: "An amount to add",
    Use.TOTAL: "A person's total",
    Use.SITE_TOTAL: "The site's total",
    Use.FORM: "Form obtained?",
    Use.INTEREST: "Any interest?",
    Use.REMARK: "Remarks on the form or on interests",
    Use.SUB_NAME: "A sub-investigator",
}
ROWS_SEARCHED = 20  # for headings, where none is recognized


@dataclass(frozen=True)
class _Layout:
    headings: list[str]
    columns: dict[str, int]  # the place of each field that was found
    further: list[Column]  # those that bear on amounts and interests

    def unmapped(self) -> list[str]:
        read = set(self.columns.values())
        read |= {column.index for column in self.further if column.use not in (Use.UNREAD, Use.DOUBTFUL)}
        return [heading for index, heading in enumerate(self.headings) if heading and index not in read]

    def to_choose(self) -> list[Column]:
        is_amount_alone = [column.index for column in self.further] == [self.columns.get("Amount")]
        return [] if is_amount_alone else self.further


@lru_cache(maxsize=4)  # in a reader; a stored file never changes
def _layout_of(source: Source, mapping: tuple[tuple[str, str], ...], encoding: str) -> _Layout:
    """Of the visible table with the most known columns. With no table, the first of the fullest rows stands in."""
    from submissions.formats.spreadsheets.reader import read_sheets

    saved = dict(mapping)
    sheets = read_sheets(source, Findings(), encoding)
    tables = find_fdf_tables(sheets, saved)
    if tables:
        table = max(tables, key=lambda table: (not table.sheet.hidden, len(table.columns)))
        return _Layout(table.headings, table.columns, columns_of(table, saved))
    rows = [[tidy(cell) for cell in row] for sheet in sheets for row in sheet.rows[:ROWS_SEARCHED]]
    headings = max(rows, key=lambda row: len(set(row) - {""}), default=[])
    return _Layout(headings, match_headings(headings, HEADINGS), [])


class MappingForm(forms.Form):
    def __init__(self, file: StoredFile, data: Any = None):
        saved = file.study.settings.get(uses.FDF_COLUMNS, {})
        layout = read_apart(_layout_of, file.source, tuple(saved.items()), options(file.study)["encoding"])
        super().__init__(data, initial={name: layout.headings[index] for name, index in layout.columns.items()})
        choices = {"": "Not in the file"} | {heading: heading for heading in layout.headings if heading}
        for name in HEADINGS:
            self.fields[name] = forms.ChoiceField(label=name, choices=choices, required=False)
            self.fields[name].widget.attrs["id"] = f"column-{name.replace(' ', '-')}"
        self.unmapped = layout.unmapped()
        self.is_in_doubt = any(column.use == Use.DOUBTFUL for column in layout.further)
        self.further = {f"use-{column.index}": column for column in layout.to_choose()}
        for key, column in self.further.items():
            self._add_use(key, column)

    def _add_use(self, key: str, column: Column) -> None:
        choices = {use.value: label for use, label in USES.items()}
        if column.use == Use.DOUBTFUL:
            choices = {Use.DOUBTFUL.value: "Choose…"} | choices
        self.fields[key] = forms.ChoiceField(label=f"“{column.label}” is", choices=choices, required=False)
        self.initial[key] = column.use.value

    def clean(self) -> dict[str, Any]:
        chosen = [self.cleaned_data[name] for name in HEADINGS if self.cleaned_data.get(name)]
        twice = [heading for heading in chosen if chosen.count(heading) > 1]
        if twice:
            raise forms.ValidationError(f"“{twice[0]}” is chosen for two fields. Choose it for one.")
        if [self.cleaned_data.get(key) for key in self.further].count(Use.TOTAL) > 1:
            raise forms.ValidationError("Only one column can be a person's total. Choose the others as amounts to add.")
        return self.cleaned_data

    def merged_with(self, saved: dict[str, str]) -> dict[str, str]:
        """What was mapped before stays, unless its column has been given to another field."""
        changed = {name: self.cleaned_data[name] for name in self.changed_data if name in HEADINGS}
        kept = {
            name: heading
            for name, heading in saved.items()
            if name.startswith(CHOSEN) or not heading or heading not in changed.values()
        }
        return self._with_uses(kept) | changed

    def _with_uses(self, saved: dict[str, str]) -> dict[str, str]:
        mapping = dict(saved)
        is_any_use_changed = any(key in self.further for key in self.changed_data)
        moved_amounts = set()
        if "Amount" in self.changed_data:
            moved_amounts = {self.initial.get("Amount"), self.cleaned_data["Amount"]}
        for key, column in self.further.items():
            name = f"{CHOSEN}{column.label}"
            if self.cleaned_data[key] and key in self.changed_data:
                mapping[name] = self.cleaned_data[key]
            elif column.heading in moved_amounts:
                mapping.pop(name, None)
            elif is_any_use_changed and column.use in MONEY:  # each is judged by the others, and must not shift
                mapping[name] = column.use.value
        return mapping

    def differences(self) -> list[audit.Change]:
        def by_label(values: Mapping[str, Any]) -> dict[str, Any]:
            return {str(self.fields[key].label): value for key, value in values.items()}

        return audit.differences(by_label(self.initial), by_label(self.cleaned_data))
