"""One output's entry in the plan."""

from dataclasses import dataclass, field
from typing import Any

from submissions.engine.findings import NOWHERE, Location
from submissions.engine.runs import Source

GROUPS = {"Table": "Tables", "Figure": "Figures", "Listing": "Listings", "Appendix": "Appendices", "": "Other Outputs"}
READY, MISSING, UNLISTED, EXCLUDED, FAILED = "Included", "Missing", "Not listed", "Excluded", "Failed"
COLUMNS = ["File", "Number", "Title", "Population", "Group", "Include", "Status", "Page"]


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

    def caption(self, with_population: bool = False) -> str:
        population = f" ({self.population})" if with_population and self.population else ""
        return ": ".join(filter(None, [self.number, self.title])) + population

    def row(self) -> list[Any]:
        include = "Y" if self.is_included else "N"
        return [self.name, self.number, self.title, self.population, self.group, include, self.status, self.page]
