"""The FDF as it was typed: sites, their people, and the cell that each value came from."""

import re
from dataclasses import dataclass, field, replace

from bimo.engine.fdf.columns import Use
from bimo.engine.fdf.phrases import says
from submissions.engine.findings import NOWHERE, Location
from submissions.engine.text import plain

NAME_FIELDS = ("Last Name", "First Name", "Middle Name")
PERSON_FIELDS = ("Role", *NAME_FIELDS, "Amount", "Phone", "Fax", "Email")
SITE_FIELDS = ("Institution", "Street", "Street 2", "City", "State", "Postal Code", "Country", "Under IND")
# Of a role without its spaces. Takes `PI` and `Lead Investigator`. Leaves `Co-PI` and `Former PI`.
PRINCIPAL = re.compile(
    r"pi|(site)?(princip(al|le)|primary|lead|main|chief)(investigator|inv)?(pi)?|investigator|sitepi"
)
SUB = re.compile(r"si|(sub|co).*")
DITTO_MARK = re.compile(r"""(?i)["“”„″〃]+|''|-\s?do\s?-""")
CORRECT_IT = "Correct the FDF."


@dataclass(frozen=True)
class Cell:
    text: str = ""
    at: Location = NOWHERE
    is_proposal: bool = False  # split out of a longer text, and not yet confirmed
    is_corrected: bool = False
    whole: str = ""  # the longer text of a proposal

    @property
    def sheet(self) -> Location:
        """For a finding that gathers several rows."""
        return replace(self.at, cell="", row=None)


class Cells(dict[str, Cell]):
    is_beside = False  # a sub-investigator in further columns of another person's row

    def __missing__(self, name: str) -> Cell:
        return Cell()

    def copy(self) -> "Cells":
        cells = Cells(self)
        cells.is_beside = self.is_beside
        return cells

    def of_use(self, use: Use) -> dict[str, Cell]:
        """The cells of the further columns that have this use, by heading."""
        prefix = f"{use}: "
        return {name.removeprefix(prefix): cell for name, cell in self.items() if name.startswith(prefix)}

    @property
    def amounts(self) -> list[Cell]:
        return [self["Amount"], *self.of_use(Use.PART).values()]

    @property
    def filled_amounts(self) -> list[Cell]:
        return [cell for cell in self.amounts if cell.text]

    @property
    def is_named(self) -> bool:
        return any(self[name].text for name in NAME_FIELDS)

    @property
    def further(self) -> list[str]:
        """The names of the cells that come from further columns."""
        return [name for name in self if name.startswith(tuple(f"{use}: " for use in Use))]


@dataclass
class SiteEntry:
    id: Cell
    cells: Cells = field(default_factory=Cells)
    people: list[Cells] = field(default_factory=list)

    def copy(self) -> "SiteEntry":
        """One that can be corrected, and leaves this as it was read."""
        return SiteEntry(self.id, self.cells.copy(), [person.copy() for person in self.people])


def is_principal(person: Cells) -> bool:
    return bool(PRINCIPAL.fullmatch(plain(person["Role"].text)))


def is_ditto(text: str) -> bool:
    return bool(DITTO_MARK.fullmatch(text)) or says(text, "ditto")


def name_of(person: Cells) -> str:
    return f"{person['First Name'].text} {person['Last Name'].text}".strip()
