"""Reading an R program. Its logs name no datasets, and give only errors and the version."""

import re
from pathlib import PurePosixPath

from progtoc.engine.facts import Facts, file_name, note
from progtoc.engine.sas_code import OUTPUT_FILE
from progtoc.engine.sas_source import Lines
from submissions.formats.titles import read_title

TOKEN = re.compile(
    r"""#[^\n]*|"(?P<a>(?:[^"\\]|\\.)*+)"|'(?P<b>(?:[^'\\]|\\.)*+)'|(?P<call>[\w.]++)\s*+\(|(?P<assigned>[\w.]++)\s*+(?:<-|=)|[()]|[\w.]++""",
    re.S,
)
READS = re.compile(r"read.*|load|fread|import|sasxport.get")
WRITES = re.compile(r"write.*|.*_write|save.*|.*save|export.*|fwrite|pdf|png|cairo_pdf|create_report|rtf|print")
DATA = (".xpt", ".sas7bdat", ".rds", ".rda", ".rdata", ".parquet", ".json", ".csv")


def read_r_source(file: str, text: str, table_variable: str) -> Facts:
    facts, lines = Facts(), Lines(file, text)
    calls: list[str] = []
    assigned = ""
    for token in TOKEN.finditer(text):
        if token["call"] or token[0] == "(":
            calls.append(token["call"] or "")
            facts.draws |= token["call"] in ("ggplot", "plot", "ggsave")
        elif token[0] == ")":
            calls = calls[:-1]
        elif string := token["a"] or token["b"]:
            path, evidence = PurePosixPath(file_name(string)), lines.evidence(token.start())
            is_data = path.suffix.lower() in DATA
            call = next(
                (
                    call
                    for call in reversed(calls)
                    if READS.fullmatch(call) or WRITES.fullmatch(call) or call == "source"
                ),
                "",
            )
            if assigned.lower() == table_variable.lower():
                note(facts.numbers, string, evidence)
            elif call == "source" and path.suffix.lower() == ".r":
                note(facts.macros, path.stem.upper(), evidence)
            elif (READS.fullmatch(call) and is_data) or calls[-1:] == ["data"] and not assigned:
                note(facts.reads, path.stem.upper(), evidence)
            elif WRITES.fullmatch(call) and (is_data or OUTPUT_FILE.fullmatch(path.name)):
                is_file = OUTPUT_FILE.fullmatch(path.name)
                note(facts.files if is_file else facts.writes, path.name if is_file else path.stem.upper(), evidence)
            elif any("title" in word.lower() for word in [*calls, assigned]) and (title := read_title([string])).number:
                note(facts.titles, title.label, evidence)
        assigned = token["assigned"] or ""
    return facts


def add_r_log(file: str, text: str, facts: Facts) -> None:
    lines = Lines(file, text)
    if version := re.search(r"R version (\d[\d.]*)", text):
        facts.software = f"R {version[1]}"
    # logrx lists them under a heading; R itself begins the line with the word.
    for found in re.finditer(r"^(Error|Warning)(?:s:\n[ \t]+(?=\S)|(?= in |: | messages?:))", text, re.M):
        (facts.errors if found[1] == "Error" else facts.warnings).append(lines.evidence(found.end()))
