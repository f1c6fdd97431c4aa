"""Which variables clinsite has, in what order: one of FDA's three editions, or the team's own file."""

from dataclasses import dataclass
from functools import cached_property
from importlib.resources import files
from pathlib import Path

from submissions.engine.findings import Findings, Refusal
from submissions.engine.runs import File, Source
from submissions.engine.text import plain, tidy
from submissions.formats.datasets import xport
from submissions.formats.datasets.model import Type
from submissions.formats.spreadsheets.reader import read_sheets
from submissions.formats.spreadsheets.tables import Row, Table, find_table

EDITIONS = ("v3", "v2", "v1")
HEADINGS = {
    "Variable Name": ["Variable", "Name"],
    "Variable Label": ["Label"],
    "Type": ["Data Type", "Variable Type"],
    "Same As": [],
}
# The 2018 edition's names, and misspellings that are in print, for what the code calls by one name.
OTHER_NAMES = {
    "STUDYTL": "TITLE", "SPONNO": "SPONCNT", "SPONNAME": "SPONSOR", "DISCRTT": "DISCTRT", "DISCRT": "DISCTRT",
    "FINLISC": "FINLDISC", "INITIAL": "MINITIAL", "SITEEFS": "SITEEFFS", "TRTEFFR": "TRTEFFR1", "CENSOR": "CENSOR1",
}  # fmt: skip


def meaning_of(name: str) -> str:
    name = tidy(name).upper()
    return OTHER_NAMES.get(name, name)


@dataclass(frozen=True)
class LayoutVariable:
    name: str
    label: str
    type: Type
    meaning: str


@dataclass(frozen=True)
class Layout:
    name: str
    variables: list[LayoutVariable]

    @cached_property
    def _numbers(self) -> set[str]:
        return {variable.meaning for variable in self.variables if variable.type != Type.TEXT}

    def __contains__(self, meaning: str) -> bool:
        return any(variable.meaning == meaning for variable in self.variables)

    def is_number(self, meaning: str) -> bool:
        return meaning in self._numbers

    def name_of(self, meaning: str) -> str:
        return next((variable.name for variable in self.variables if variable.meaning == meaning), meaning)

    @property
    def uses_genc(self) -> bool:
        """GENC country codes came with the edition that brought EFFPOP."""
        return "EFFPOP" in self


def read_layout(choice: File, findings: Findings) -> Layout:
    is_edition = isinstance(choice, str) and choice in EDITIONS
    source = Source.of(Path(str(files("bimo.engine") / "data" / f"{choice}.csv")) if is_edition else choice)
    table = find_table(read_sheets(source, findings), HEADINGS, ["Variable Name", "Variable Label", "Type"])
    if table is None:
        remedy = "Give it the headings Variable Name, Variable Label and Type."
        raise Refusal("layout.no-table", "No table of variables was found.", source.location, remedy)
    layout = Layout(str(choice) if is_edition else source.name, _variables(table))
    if lacking := [name for name in ("STUDYID", "SITEID", "ARM") if name not in layout]:
        raise Refusal(
            "layout.no-key", f"The layout lacks {', '.join(lacking)}.", source.location, "Add a row for each."
        )
    return layout


def _variables(table: Table) -> list[LayoutVariable]:
    variables: list[LayoutVariable] = []
    for row in table:
        if row["Variable Name"] and not row.is_remark:
            variables.append(_variable(row, earlier=[variable.name for variable in variables]))
    return variables


def _variable(row: Row, earlier: list[str]) -> LayoutVariable:
    def mistake(column: str, message: str) -> Refusal:
        return Refusal("layout.variable", message, row.at(column), "Correct the cell.")

    name, label, kind = tidy(row["Variable Name"]).upper(), tidy(row["Variable Label"]), plain(row["Type"])
    is_text = kind.startswith(("char", "text", "string"))
    if not xport.NAME.fullmatch(name):
        raise mistake("Variable Name", f"{name} is not a SAS name of at most 8 characters.")
    if name in earlier:
        raise mistake("Variable Name", f"{name} is listed twice.")
    if len(label) > xport.LABEL_LENGTH or not label.isascii():
        raise mistake("Variable Label", "A label takes 40 ASCII characters at most.")
    if not is_text and not kind.startswith(("num", "int", "float")):
        raise mistake("Type", "The type is neither Char nor Num.")
    return LayoutVariable(name, label, Type.TEXT if is_text else Type.NUMBER, meaning_of(row["Same As"] or name))
