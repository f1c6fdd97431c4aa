"""What a program did, and how that is known."""

from dataclasses import dataclass, field

TEMPORARY = {"WORK", "SASHELP", "DICTIONARY", "SASUSER", "MAPS", "MAPSGFK", "MAPSSAS", "WEBWORK"}
LONGEST_QUOTE = 400


@dataclass(frozen=True)
class Evidence:
    file: str
    line: int
    text: str


Found = dict[str, Evidence]  # each with the first line that shows it


@dataclass
class Facts:
    reads: Found = field(default_factory=dict)  # LIBREF.NAME
    writes: Found = field(default_factory=dict)
    files: Found = field(default_factory=dict)  # without their folders
    numbers: Found = field(default_factory=dict)  # from the table number's macro variable
    titles: Found = field(default_factory=dict)  # such as "Table 14.1"
    macros: Found = field(default_factory=dict)  # that ran
    mentioned: Found = field(default_factory=dict)  # names that sign a message, as macros do: "NOTE: (NAME) ..."
    doubtful: set[str] = field(default_factory=set)  # called under an %if, in a log that traces no macro
    defined: set[str] = field(default_factory=set)  # macros of the program's own
    errors: list[Evidence] = field(default_factory=list)
    warnings: list[Evidence] = field(default_factory=list)
    unresolved: Found = field(default_factory=dict)  # dataset names with a macro variable in them
    software: str = ""
    draws: bool = False
    traces_macros: bool = False  # with MLOGIC, which names every macro that runs

    @property
    def inputs(self) -> Found:
        """By dataset name. What the program wrote itself before reading it is no input."""
        found: Found = {}
        for name, evidence in self.reads.items():
            if name not in self.writes or evidence.line <= self.writes[name].line:
                found.setdefault(name.rpartition(".")[2], evidence)
        return dict(sorted(found.items()))


def note(found: Found, name: str, evidence: Evidence) -> None:
    if name not in found or evidence.line < found[name].line:
        found[name] = evidence


def file_name(path: str) -> str:
    return path.replace("\\", "/").rpartition("/")[2].strip()
