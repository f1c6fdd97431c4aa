"""What a define.xml says, whatever its version. Names are in capitals, and pages count from 1."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Citation:
    """A reference to a document, or to places in it."""

    leaf: str  # its ID; blank in an origin of version 1.0, which means the annotated CRF
    pages: tuple[int, ...] = ()
    destinations: tuple[str, ...] = ()
    cited_by: str = ""


@dataclass(frozen=True)
class Item:
    """A variable, or an entry of a variable's value list."""

    name: str
    sas_name: str
    labels: tuple[str, ...]  # one for each language
    data_type: str
    length: int | None
    order: int | None
    has_no_data: bool
    origins: tuple[Citation, ...]
    variable_above: str  # blank for a variable
    codes: tuple[str, ...]  # the test codes or QNAMs that an entry of a value list is for


@dataclass(frozen=True)
class ItemGroup:
    """A dataset."""

    name: str
    sas_name: str
    domain: str
    labels: tuple[str, ...]
    leaf: str
    has_no_data: bool
    items: tuple[Item, ...]  # the variables as they are written, then the entries of their value lists

    @property
    def variables(self) -> list[Item]:
        """By OrderNumber where all have one, else as they are written."""
        variables = [item for item in self.items if not item.variable_above]
        if any(variable.order is None for variable in variables):
            return variables
        return sorted(variables, key=lambda variable: variable.order or 0)


@dataclass(frozen=True)
class DefineXml:
    study: str
    stylesheets: list[str]
    groups: list[ItemGroup]
    leaves: dict[str, str]  # each link by its ID
    crf_leaves: set[str]
    citations: list[Citation]  # of origins, methods, comments and analysis results
    undefined: list[str]  # the variables and leaves that are referred to and not defined
