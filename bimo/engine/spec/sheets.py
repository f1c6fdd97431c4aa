"""The spec: what the team says about its study, as the five sheets of the workbook hold it."""

from dataclasses import dataclass, field

from submissions.engine.findings import NOWHERE, Location

SHEETS = {
    "Clinsite": ["Variable Name", "Programming Note", "Unique By"],
    "Endpoints": ["Endpoint", "Type", "Dataset", "Where", "Value", "Statistic", "Responder", "Censor"],
    "Listings": ["Number", "Title", "Population", "Dataset", "Where", "Columns", "Sort", "Footnote"],
    "Footnotes": ["Listing", "Site", "Subject", "Text"],
    "Entities": ["Entity", "Activities", "Duties Transferred", "Contact", "Records Location"],
}


@dataclass(frozen=True)
class SpecRow:
    """One row's text by column heading, and the cell that each came from."""

    cells: dict[str, str]
    places: dict[str, Location] = field(default_factory=dict, compare=False)

    def __getitem__(self, column: str) -> str:
        return self.cells.get(column, "")

    def at(self, column: str) -> Location:
        return self.places.get(column, NOWHERE)

    def filled(self, cells: dict[str, str]) -> "SpecRow":
        """This row, with `cells` where it is blank."""
        return SpecRow(cells | {column: text for column, text in self.cells.items() if text}, self.places)


Spec = dict[str, list[SpecRow]]  # by sheet


def empty_spec() -> Spec:
    return {sheet: [] for sheet in SHEETS}
