"""What a build of the program table of contents is given."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from submissions.engine.runs import File


@dataclass(frozen=True)
class Options:
    logs: File | Sequence[File] = ()  # besides those among the programs
    macros: File | Sequence[File] = ()  # the library
    datasets: File | Sequence[File] = ()  # those that are submitted
    study: str = ""
    sponsor: str = ""
    version: str = ""
    table_variable: str = "tabnum"  # the macro variable that holds an output's number
    modified: bool = False  # a column for each program's modified time
    software: bool = False  # a column for the software's version
    pairs: dict[str, str] = field(default_factory=dict)  # program: its log, or blank for none
    edits: dict[str, dict[str, str]] = field(default_factory=dict)  # a row's key: its class and output name
    paper: str = "letter"
    encoding: str = ""
    study_id: str = ""  # names the study's folder; if blank, `study` does
