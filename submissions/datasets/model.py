"""What the dataset's page asks of a reader, and the plain data that comes back."""

from dataclasses import dataclass
from typing import NamedTuple

from submissions.engine.findings import Finding

ROWS_PER_PAGE = 50


@dataclass(frozen=True)
class Asked:
    where: str = ""
    variable: str = ""  # whose values are counted
    find: str = ""  # among those values
    columns: tuple[str, ...] = ()
    sort: str = ""  # a variable; with a minus sign, from the highest down
    page: int = 1
    first: str = ""  # a variable whose column is shown beside the subject's, before the others
    records: tuple[int, ...] = ()  # their numbers in the file, where only these are wanted


class Column(NamedTuple):
    name: str
    label: str
    type: str
    format: str
    missing: int  # in the whole dataset


class Cell(NamedTuple):
    text: str
    is_number: bool = False
    unrounded: str = ""


class Row(NamedTuple):
    number: int  # the record's, in the file
    cells: list[Cell]


class Count(NamedTuple):
    rows: int
    subjects: int | None  # none without USUBJID


class Value(NamedTuple):
    text: str  # blank for missing
    meaning: str  # PARAM for PARAMCD, AVISIT for AVISITN
    rows: int
    subjects: int | None
    condition: str  # that selects its rows; blank if none can


@dataclass(frozen=True)
class Values:
    """Of one variable, in the rows that meet the condition."""

    column: Column
    listed: list[Value]
    distinct: int  # that are not missing
    is_cut: bool  # only the commonest are listed
    summary: dict[str, str]


@dataclass(frozen=True)
class View:
    label: str
    columns: list[Column]
    findings: list[Finding]  # of reading the file
    whole: Count
    selected: Count
    fault: Finding | None  # of the condition, which then selects nothing
    hints: list[str]  # where the condition may not say what was meant
    unknown: list[str]  # variables that were asked for and are not there
    shown: list[Column]
    rows: list[Row]
    page: int
    values: Values | None
