"""What define.xml says, as plain data."""

from typing import NamedTuple

STYLESHEET = "define2-1.xsl"


class Item(NamedTuple):
    """One variable."""

    name: str
    label: str
    meaning: str
    data_type: str
    length: int
    digits: int | None  # after the point
    origin: str
    method: str
    terms: list[str]  # of its own codelist
    dictionary: str  # or the one that its codes come from

    @property
    def is_derived(self) -> bool:
        return self.origin == "Derived"

    @property
    def is_coded(self) -> bool:
        return bool(self.terms or self.dictionary)


class Definition(NamedTuple):
    name: str
    label: str
    file: str
    studies: dict[str, str]  # each one's title
    edition: str  # of FDA's guide
    items: list[Item]
    guide: str  # the file of the reviewer's guide, if the package has it
