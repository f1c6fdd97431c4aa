"""The form for a row of the Endpoints sheet."""

from contextlib import suppress
from typing import Any

from bimo import endpoint_picks as picks
from bimo.engine.clinsite.endpoints import DEFAULT_VARIABLES, RESULT_COLUMNS, TYPES, kind_and_statistic
from bimo.engine.spec.sheets import SpecRow
from bimo.engine.study.model import Study
from bimo.spec_forms import RowForm, field_name, variables_of
from submissions.engine.findings import Refusal
from submissions.formats.conditions.writing import all_of
from submissions.formats.datasets.model import Dataset, Type

PICKS = ("Parameter", "Visit", "Flag")
CONDITION = (*PICKS, "Where")
BY_KIND = ("Statistic", "Value", "Responder", "Censor")
ORDER = ("Endpoint", "Type", "Dataset", *CONDITION, "Statistic", "Responder", "Censor", "Value")
USUAL_VALUES = ("AVAL", "CHG", "PCHG")
LABELS = {"Endpoint": "Name", "Flag": "Analysis flag", "Where": "Further condition"}
HELP = {
    "Endpoint": "As clinsite is to name it.",
    "Where": 'If the lists above do not leave one record for each subject. A SAS WHERE clause, such as DTYPE="LOCF".',
    "Value": "The result. Subjects with no value are left out.",
    "Responder": "A condition, such as AVAL &lt; 7, or a flag.",
    "Censor": "A variable or a condition. Blank for CNSR.",
}


class EndpointForm(RowForm):
    """The row's Where is shown as a parameter, a visit, a flag and a further condition."""

    def __init__(self, study: Study, sheet: str, row: SpecRow, data: Any = None):
        super().__init__(study, sheet, row, data)
        for column in self.columns:
            field = self.fields[field_name(column)]
            field.label = LABELS.get(column, column)
            field.help_text = HELP.get(column, "")
        for column in ("Responder", "Censor"):
            self.fields[field_name(column)].widget.attrs |= {"list": f"for-{field_name(column)}", "spellcheck": "false"}
        for column in self._unused():
            if not self.now[column]:
                self.fields[field_name(column)].widget.attrs["data-unused"] = True

    def cells_shown(self) -> dict[str, str]:
        dataset = self._dataset(self.row["Dataset"])
        where = self.row["Where"]
        picked = picks.Picked(further=where) if dataset is None else picks.taken_apart(where, dataset)
        parts = dict(zip(CONDITION, picked, strict=True))
        return {column: parts.get(column, self.row[column]) for column in ORDER}

    def choices_for(self, column: str) -> dict[str, str] | None:
        if column in PICKS:
            return self._picks(column)
        if column == "Statistic":
            return self._statistics()
        if column == "Value":
            return self._values()
        return super().choices_for(column)

    def changing_columns(self) -> tuple[str, ...]:
        return (*PICKS, "Statistic", "Value")

    def typed(self) -> dict[str, str]:
        cells = super().typed()
        if any(map(self.is_changed, CONDITION)):
            return cells | {"Where": all_of(*(cells[column] for column in CONDITION))}
        return cells | {"Where": self.row["Where"]}

    def preview(self) -> dict[str, Any]:
        unused = self._unused()
        dataset = self._dataset(self.dataset)
        types = {} if dataset is None else dataset.types
        variables = variables_of(self.dataset, self.study).items()
        return super().preview() | {
            "condition": self.typed()["Where"],
            "field_uses": [(self[field_name(column)].auto_id, column not in unused) for column in BY_KIND],
            "filled_in_vain": [column for column in unused if self.now[column] and self._kind()[0]],
            "flags": [(name, words) for name, words in variables if name.endswith("FL")],
            "numbers": [(name, words) for name, words in variables if types[name] == Type.NUMBER],
        }

    def _dataset(self, name: str) -> Dataset | None:
        with suppress(Refusal):
            return self.study.data[name].dataset
        return None

    def _kind(self) -> tuple[str, str]:
        """The type and the statistic as a build takes them, or would without a statistic that does not fit."""
        for cells in (self.now, self.now | {"Statistic": ""}):
            with suppress(Refusal):
                return kind_and_statistic(SpecRow(cells))
        return "", ""

    def _unused(self) -> list[str]:
        """The columns that have no bearing on this kind of endpoint."""
        kind, statistic = self._kind()
        if not kind:
            return list(BY_KIND)
        used = {RESULT_COLUMNS[statistic]}
        if "Responder" in used:
            used.add("Value")
        if len(TYPES[kind]) > 1 or self.now["Statistic"]:
            used.add("Statistic")
        if kind == "Other" and not self.now["Statistic"]:
            used.add("Responder")  # which would make it a proportion
        return [column for column in BY_KIND if column not in used]

    def _picks(self, column: str) -> dict[str, str]:
        dataset = self._dataset(self.dataset)
        if dataset is None:
            return {"": "Choose a dataset first"}
        if column == "Parameter":
            tests = picks.parameters(dataset)
        elif column == "Visit":
            tests = picks.visits(dataset, self.now["Parameter"], self.now["Visit"])
        else:
            tests = picks.flags(dataset)
        return {"": "Any" if tests else "None to choose", **tests}

    def _statistics(self) -> dict[str, str]:
        kind, _ = self._kind()
        if not kind:
            return {}
        _, usual = kind_and_statistic(SpecRow(self.now | {"Statistic": ""}))
        return {"": f"The default: {usual}"} | {name: name for name in TYPES[kind]}

    def _values(self) -> dict[str, str]:
        variables = variables_of(self.dataset, self.study)
        usual = {name: variables[name] for name in USUAL_VALUES if name in variables}
        default = DEFAULT_VARIABLES["Value"]
        takes_default = default in variables and RESULT_COLUMNS.get(self._kind()[1]) == "Value"
        return {"": f"The default: {default}" if takes_default else ""} | usual | variables
