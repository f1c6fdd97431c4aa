"""Reading an R program. Its logs name no datasets, and give only errors and the version."""

import re
from pathlib import PurePosixPath

from progtoc.engine.programs.facts import OUTPUT_FILE, Facts, Lines, file_name, note
from submissions.engine.titles import read_title

# A comment, a string, a name with the bracket or assignment that follows it, a bracket, or a pipe.
TOKEN = re.compile(
    r"""#[^\n]*|`[^`\n]*`|\b[rR]["']\((?P<raw>[^\n]{0,500}?)\)["']|"(?P<double>(?:[^"\\]|\\.)*+)"?|"""
    r"""'(?P<single>(?:[^'\\]|\\.)*+)'?"""
    r"""|(?P<name>[\w.$]++(?:::[\w.]++)?)(?:\s*+(?P<next>\(|<<?-|=(?!=)))?|[()]|%>%|\|>""",
    re.S,
)
READS = re.compile(r"read.*|.*_read|load.*|fread|import.*|sasxport.get|open_dataset")
WRITES = re.compile(
    r"write.*|.*_write|save.*|.*save|export.*|fwrite|pdf|png|cairo_pdf|create_report|rtf|RTF|print|xportr"
)
JOINS = {"file.path", "paste", "paste0", "here", "path", "glue", "str_glue", "str_c", "sprintf", "c", "normalizePath"}
DATA = (".xpt", ".sas7bdat", ".rds", ".rda", ".rdata", ".parquet", ".json", ".csv")
PACKAGED = re.compile(r"[\w.]*(?:sdtm|adam|cdisc)[\w.]*::(\w+)", re.I)
UNKNOWN = re.compile(r"[{}*]|%[sd]")


def read_r_source(lines: Lines, table_variable: str) -> Facts:
    reader = _Reader(lines, table_variable)
    for token in TOKEN.finditer(lines.text):
        reader.take(token)
    return reader.facts


class _Reader:
    def __init__(self, lines: Lines, table_variable: str):
        self.lines, self.variable, self.facts = lines, table_variable.lower(), Facts()
        self.calls: list[str] = []  # those that are open
        self.values: dict[str, str] = {}  # the last string that went into each variable
        self.target = ""  # the variable being assigned
        self.argument = ""  # the name before an equals sign or arrow, until the next token
        self.last = ""  # the string before this token, which a suffix or a pipe may follow
        self.is_piped = False

    def take(self, token: re.Match[str]) -> None:
        name, follows = token["name"] or "", token["next"]
        self._read_token(token, name, follows)
        is_comment = token[0].startswith("#")
        if not self.calls and not follows and not is_comment:
            self.target = ""
        self.argument = "" if follows in (None, "(") else name
        self.is_piped = token[0] in ("%>%", "|>")

    def _read_token(self, token: re.Match[str], name: str, follows: str | None) -> None:
        if text := token["double"] or token["single"] or token["raw"]:
            self._string(text, token.start())
        elif "(" in (follows, token[0]):
            self._open_call(name.rpartition("::")[2], token.start())
        elif token[0] == ")":
            del self.calls[-1:]
        elif follows:
            names_an_argument = follows == "=" and self.calls
            if not names_an_argument:
                self.target, self.last = name, ""
                self.values.pop(name, None)
        elif name:
            self._name(name, token.start())

    def _open_call(self, function: str, offset: int) -> None:
        self.calls.append(function)
        self.facts.draws |= function in ("ggplot", "plot", "ggsave")
        if self.is_piped and READS.fullmatch(function):
            self._path(self.last, offset)
        if function not in JOINS:
            self.target = self.last = ""

    @property
    def _is_in_data_call(self) -> bool:
        """At adsl in data(adsl), but not at the package in data(adsl, package = "x")."""
        return self.calls[-1:] == ["data"] and not self.argument

    def _name(self, name: str, offset: int) -> None:
        if packaged := PACKAGED.fullmatch(name):
            self._read(packaged[1], offset)
        elif self._is_in_data_call:
            self._read(name, offset)
        elif name in self.values:
            self._string(self.values[name], offset)
        else:
            self.last = f"{{{name}}}"

    def _string(self, text: str, offset: int) -> None:
        text = re.sub(r"\{(\w+)\}", lambda found: self.values.get(found[1], found[0]), text[-500:])
        if self.calls[-1:] in (["paste0"], ["str_c"], ["paste"]) and text[0] in "._-":
            text = (self.last or "{}") + text
        self.last = text
        if self.target:
            self.values[self.target] = text
        if self.argument.lower() == self.variable:
            note(self.facts.numbers, text, self.lines.evidence(offset))
        elif self._is_in_data_call:
            self._read(text, offset)
        elif not self._path(text, offset):
            self._title(text, offset)

    def _title(self, text: str, offset: int) -> None:
        """Takes add_title("Table 14.1"), and leaves footnote("Table 14.1")."""
        if any("title" in word.lower() for word in [*self.calls[-4:], self.argument, self.target]):
            title = read_title([text])
            if title.number:
                note(self.facts.titles, title.label, self.lines.evidence(offset))

    def _path(self, text: str, offset: int) -> bool:
        """Whether it names a file. It counts where the call that it is built for reads or writes."""
        path = PurePosixPath(file_name(text))
        if path.suffix.lower() not in (*DATA, ".r") and not OUTPUT_FILE.fullmatch(path.name):
            return False
        calls = (call for call in reversed(self.calls[-8:]) if call not in JOINS)
        self._note_file(path, next(calls, ""), offset)
        return True

    def _note_file(self, path: PurePosixPath, call: str, offset: int) -> None:
        facts, evidence = self.facts, self.lines.evidence(offset)
        suffix = path.suffix.lower()
        is_read = READS.fullmatch(call) and suffix in DATA
        is_written = WRITES.fullmatch(call) and suffix != ".r"
        if UNKNOWN.search(path.name):
            if is_read or is_written:
                note(facts.unresolved, path.name, evidence)
        elif call in ("source", "sys.source") and suffix == ".r":
            note(facts.macros, path.stem.upper(), evidence)
        elif is_read:
            self._read(path.stem, offset)
        elif is_written:
            if OUTPUT_FILE.fullmatch(path.name):
                note(facts.files, path.name, evidence)
            else:
                note(facts.writes, path.stem.upper(), evidence)

    def _read(self, name: str, offset: int) -> None:
        if name.upper() not in self.facts.writes and f"{name}.csv" not in self.facts.files:
            note(self.facts.reads, name.upper(), self.lines.evidence(offset))


def add_r_log(lines: Lines, facts: Facts) -> None:
    if version := re.search(r"R version (\d[\d.]*)", lines.text):
        facts.software = f"R {version[1]}"
    # logrx lists them under a heading; R itself begins the line with the word.
    for found in re.finditer(r"^(Error|Warning)(?:s:\n[ \t]+(?=\S)|(?= in |: | messages?:))", lines.text, re.M):
        faults = facts.errors if found[1] == "Error" else facts.warnings
        faults.append(lines.evidence(found.end()))
