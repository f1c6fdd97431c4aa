"""What a program did, and how that is known."""

import re
from dataclasses import dataclass, field

TEMPORARY = {"WORK", "SASHELP", "DICTIONARY", "MAPS", "MAPSGFK", "MAPSSAS", "WEBWORK"}
# What SAS itself keeps in SASUSER, beside the user's data.
SAS_MEMBERS = {"PROFILE", "PROFILE2", "PROFBAK", "PARMS", "REGSTRY", "TEMPLAT", "SASMBC"}
OUTPUT_FILE = re.compile(
    r"[^\\/\"']+\.(rtf|pdf|xlsx?|docx?|pptx|html?|xml|csv|tsv|txt|lst|lis|out|dat|png|jpe?g|gif|svg|tiff?|emf|eps)",
    re.I,
)
PICTURE = re.compile(r"\.(png|jpe?g|gif|svg|tiff?|emf|eps)$", re.I)
LONGEST_QUOTE = 400


@dataclass(frozen=True)
class Evidence:
    file: str
    line: int
    text: str


class Lines:
    """Finds the line of an offset."""

    def __init__(self, file: str, text: str):
        self.file, self.text = file, text
        self._last = 0, 1  # offsets mostly come in order

    def number(self, offset: int) -> int:
        start, line = self._last
        line += self.text.count("\n", start, offset) - self.text.count("\n", offset, start)
        self._last = offset, line
        return line

    def evidence(self, offset: int) -> Evidence:
        start = self.text.rfind("\n", 0, offset) + 1
        return Evidence(
            self.file, self.number(offset), self.text[start : start + LONGEST_QUOTE].partition("\n")[0].strip()
        )


Found = dict[str, Evidence]  # each with the first line that shows it


@dataclass
class Facts:
    reads: Found = field(default_factory=dict)  # LIBREF.NAME; not what the program itself wrote before
    writes: Found = field(default_factory=dict)
    files: Found = field(default_factory=dict)  # without their folders
    numbers: Found = field(default_factory=dict)  # from the table number's macro variable
    titles: Found = field(default_factory=dict)  # such as "Table 14.1"
    macros: Found = field(default_factory=dict)  # that ran
    mentioned: Found = field(default_factory=dict)  # names that sign a message, as macros do: "NOTE: (NAME) ..."
    maybe_read: set[str] = field(default_factory=set)  # by a query under an %if, of which there is no note
    doubtful: set[str] = field(default_factory=set)  # called under an %if, in a log that traces no macro
    defined: set[str] = field(default_factory=set)  # macros of the program's own
    errors: list[Evidence] = field(default_factory=list)
    warnings: list[Evidence] = field(default_factory=list)
    unresolved: Found = field(default_factory=dict)  # names of datasets and files that only a run can tell
    included: list[Lines] = field(default_factory=list)  # by %include, where the source is read
    not_included: Found = field(default_factory=dict)  # the paths that could not be followed
    is_cut_off: bool = False  # its log
    software: str = ""
    draws: bool = False
    traces_macros: bool = False  # with MLOGIC, which names every macro that runs
    figures: set[str] = field(default_factory=set)  # those of the files that a graphics device wrote
    title_statements: list[Evidence] = field(default_factory=list)  # SAS's, resolved, in the order in which they ran
    is_partly_from_source: bool = False  # some entries are of code that its log does not cover
    is_echoed: bool = False  # its log shows its code, and no other
    run_at: float | None = None  # by its log's own date, in seconds since 1970
    uncertain: Found = field(default_factory=dict)  # datasets and files that a macro may or may not have used
    packages: dict[str, str] = field(default_factory=dict)  # in R; each with its version from the log, or ""
    title_lines: list[tuple[str, ...]] = field(default_factory=list)  # of each title in R, resolved
    lone_pictures: set[str] = field(default_factory=set)  # those of the files that no document takes in
    titles_before: dict[str, int] = field(default_factory=dict)  # in R, how many stand before each file is written
    metadata: Found = field(default_factory=dict)  # files that are read, and hold no study data
    scratch: Found = field(default_factory=dict)  # text files that are read back, or written to a temporary place
    embedded: Found = field(default_factory=dict)  # pictures that are named, and drawn into a document
    other_files: Found = field(default_factory=dict)  # that are read, and are of no type known to hold data
    guessed: set[str] = field(default_factory=set)  # reads and writes known only by a macro's data= or out=
    other_written: Found = field(default_factory=dict)  # logs, code, and files of no type known for outputs
    unused_titles: Found = field(default_factory=dict)  # numbered, and replaced before anything printed
    unmade: Found = field(default_factory=dict)  # WORK datasets that are read, and that nothing in sight made
    copied: set[str] = field(default_factory=set)  # the librefs that are copied whole into WORK

    @property
    def inputs(self) -> Found:
        """By dataset name."""
        found = {name.rpartition(".")[2]: evidence for name, evidence in reversed(self.reads.items())}
        return dict(sorted(found.items()))


def is_study_data(libref: str, member: str) -> bool:
    return libref not in TEMPORARY and not (libref == "SASUSER" and member in SAS_MEMBERS)


def note(found: Found, name: str, evidence: Evidence) -> None:
    found.setdefault(name, evidence)


def with_places(found: Found) -> list[str]:
    """As a finding lists them."""
    return [f"{name} ({evidence.file}, line {evidence.line})" for name, evidence in found.items()]


def file_name(path: str) -> str:
    return path.replace("\\", "/").rpartition("/")[2].strip()
