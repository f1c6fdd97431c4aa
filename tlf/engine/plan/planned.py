"""One output's entry in the plan."""

from dataclasses import dataclass, field
from typing import Any

from submissions.engine.findings import NOWHERE, Location
from submissions.engine.runs import Source
from submissions.engine.titles import Title
from tlf.engine.plan.agreement import is_printed

GROUPS = {"Table": "Tables", "Figure": "Figures", "Listing": "Listings", "Appendix": "Appendices", "": "Other Outputs"}
READY, MISSING, UNLISTED, EXCLUDED, FAILED = "Included", "Missing", "Not listed", "Excluded", "Failed"
PRINTED_TITLE = "Printed Title"  # what the page said when the row was written, which shows an edit to be deliberate
COLUMNS = ["File", "Number", "Title", "Population", "Group", "Include", "Status", "Page", PRINTED_TITLE]


@dataclass(eq=False)
class Planned:
    source: Source | None
    number: str
    title: str
    population: str = ""
    group: str = ""
    status: str = READY
    file: str = ""  # the name that the sheet gives, where there is no such file
    at: Location = NOWHERE
    own_number: str = ""  # the one that the file itself begins with
    page: int | None = None  # in the finished file, from 1
    further: list[tuple["Planned", int]] = field(default_factory=list)  # later in the same file, with their pages
    printed: Title = field(default_factory=Title)  # as the output itself has it
    from_sheet: frozenset[str] = frozenset()  # which of "number", "title" and "population" the sheet gives
    printed_before: str = ""  # the sheet's Printed Title

    @property
    def name(self) -> str:
        return self.source.name if self.source else self.file

    @property
    def is_included(self) -> bool:
        return self.status not in (EXCLUDED, UNLISTED)

    @property
    def with_further(self) -> list["Planned"]:
        """Every output of its file."""
        return [self, *(part for part, _ in self.further)]

    @property
    def is_retitled(self) -> bool:
        """The sheet and the page disagree, and nothing shows that this is meant."""
        if "title" not in self.from_sheet or not self.printed.lines:
            return False
        return not any(is_printed(title, self.printed) for title in (self.title, self.printed_before) if title)

    @property
    def settled_title(self) -> str:
        """For the next sheet's Printed Title. Giving a sheet back unchanged settles no disagreement."""
        return self.printed.text if self.printed.lines and not self.is_retitled else self.printed_before

    def caption(self, with_population: bool = False) -> str:
        population = f" ({self.population})" if with_population and self.population else ""
        return ": ".join(filter(None, [self.number, self.title])) + population

    def row(self) -> list[Any]:
        include = "Y" if self.is_included else "N"
        texts = [self.name, self.number, self.title, self.population, self.group]
        return [*texts, include, self.status, self.page, self.settled_title]
