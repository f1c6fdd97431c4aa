"""Telling programs, macros and logs apart, and reading them as text."""

import re
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import PurePosixPath

from progtoc.engine.programs.facts import Facts, Lines
from progtoc.engine.sas.code import Code
from submissions.engine.findings import Findings, Refusal
from submissions.engine.runs import Source
from submissions.formats.archives import read_text_file
from submissions.formats.decoding import decode, marked_encoding

# "adsl.sas" and "adsl_sas.txt", but not "adsl.txt".
PROGRAM = re.compile(r"(.*?)[._-](sas|r|rmd|qmd)(?:\.txt)$|(.*)\.(sas|r|rmd|qmd)$", re.I)
# "adsl.log", "adsl.Rout" and "adsl_sas_log.txt", but not "catalog.txt".
LOG = re.compile(r"(.*?)(?:[._-](?:sas|r))?(?:[._-]log\.txt|\.log|\.rout)$", re.I)
CONTROL = re.compile(rb"[\x00-\x08\x0e-\x19]")
DOCUMENT = re.compile(rb"\s*(%PDF-|PK\x03|\{\\rtf|<!doctype|<html)", re.I)
SAS_CODE = re.compile(r"^[ \t]*(data\s[^;\n]*;|proc\s+\w++[^;]*;|%macro\s)", re.I | re.M)


def head_of(source: Source, size: int = 20_000) -> str:
    with source.path.open("rb") as file:
        head = file.read(size)
    return head.decode(marked_encoding(head) or "latin-1", "ignore")


def is_log(source: Source) -> bool:
    """By its name, or a .txt by SAS's notes at its head."""
    if LOG.match(source.name):
        return True
    is_text = source.name.lower().endswith(".txt") and not PROGRAM.match(source.name)
    return is_text and bool(re.search(r"^NOTE: (Copyright|DATA statement|PROCEDURE)", head_of(source), re.M))


def language_of(source: Source) -> str:
    """SAS, R, or nothing if it is no program."""
    if named := PROGRAM.match(source.name):
        _, before_txt, _, extension = named.groups()
        return "SAS" if (before_txt or extension).lower() == "sas" else "R"
    is_text = source.name.lower().endswith(".txt") and not is_log(source)
    return "SAS" if is_text and SAS_CODE.search(head_of(source)) else ""


def notebook_type(name: str) -> str:
    """rmd for R Markdown, qmd for Quarto, or nothing."""
    named = PROGRAM.match(name)
    suffix = (named[2] or named[4]).lower() if named else ""
    return suffix if suffix in ("rmd", "qmd") else ""


def stem_of(name: str) -> str:
    name = PurePosixPath(name).name
    if log := LOG.match(name):
        return log[1] or name
    if program := PROGRAM.match(name):
        stem_of_txt, _, stem, _ = program.groups()
        return stem_of_txt or stem or name
    return name.rsplit(".", 1)[0]


def read_text(source: Source, findings: Findings, encoding: str) -> str:
    data = read_text_file(source)
    marked, head = marked_encoding(data), data[:2000]
    is_binary = not marked and len(CONTROL.findall(head)) > 2 + len(head) / 50  # a log may print a stray NUL
    if is_binary or DOCUMENT.match(head):
        raise Refusal("progtoc.not-text", "This is not plain text.", source.location, "Save it again as a text file.")
    try:
        return decode(data, source.location, findings, encoding)
    except Refusal:
        message = (
            f"Some bytes do not fit its encoding, so the file was read as {marked or 'Latin-1'} as far as it can be."
        )
        remedy = "Copy it again." if marked else "Name its encoding in the options."
        findings.warning("text.latin-1", message, source.location, remedy)
        return data.decode(marked or "latin-1", "replace")


def plain_lines(text: str) -> str:
    return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


@dataclass(eq=False)
class Program:
    source: Source
    language: str
    text: str
    is_library: bool = False
    log: Source | None = None
    facts: Facts = field(default_factory=Facts)
    is_from_log: bool = False
    copy: str = ""  # its name in the submission
    size: int = 0
    setups: list["Program"] = field(default_factory=list, repr=False)  # the set-up files that it includes

    @property
    def stem(self) -> str:
        return stem_of(self.source.name)

    @cached_property
    def lines(self) -> Lines:
        return Lines(self.source.name, plain_lines(self.text))

    @cached_property
    def code(self) -> Code:
        """For the macros that it defines."""
        return Code(self.lines if self.language == "SAS" and "%macro" in self.text.lower() else Lines("", ""))

    @property
    def macro_names(self) -> list[str]:
        """An R file is called as a whole."""
        return list(self.code.macros) if self.language == "SAS" else [self.stem.upper()]

    @property
    def is_macro(self) -> bool:
        return self.is_library or bool(self.code.macros and not self.code.has_open_code)
