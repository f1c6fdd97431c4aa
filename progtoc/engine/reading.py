"""What each program did, from its log where it has one that can be read."""

from progtoc.engine.log_text import ECHO, LogText
from progtoc.engine.options import Options
from progtoc.engine.programs import Program, plain_lines, read_text
from progtoc.engine.r_source import add_r_log, read_r_source
from progtoc.engine.sas_log import is_foreign, read_sas_log
from progtoc.engine.sas_source import read_sas_source
from submissions.formats.findings import Findings, Location, Refusal

CLOCK_SLACK = 5  # seconds; copying files does not keep their order


def read_program(program: Program, options: Options, findings: Findings) -> None:
    name, log = program.source.name, program.log
    if program.language == "R":
        program.facts = read_r_source(name, program.lines.text, options.table_variable)
    if log:
        with findings.carry_on():
            text = plain_lines(read_text(log, findings, options.encoding))
            if program.language == "R":
                add_r_log(log.name, text, program.facts)
            else:
                _read_log(program, LogText(log.name, text), options, findings)
        if log.modified and program.source.modified and log.modified < program.source.modified - CLOCK_SLACK:
            findings.warning(
                "progtoc.log-older", "Logs are older than their programs", remedy="Run them again.", items=[log.name]
            )
    elif not program.is_macro:
        message = "Programs have no log, so their rows come from their source"
        findings.warning("progtoc.no-log", message, remedy="Add the logs, or pair them by hand.", items=[name])
    if program.language == "SAS" and not program.is_from_log and not program.is_macro:
        program.facts = read_sas_source(name, program.lines.text, options.table_variable)
    facts = program.facts
    facts.defined |= set(program.code.definitions)
    for report, word, lines in (findings.error, "ERROR", facts.errors), (findings.warning, "WARNING", facts.warnings):
        if lines:
            items = (f"line {each.line}: {each.text[:160].rstrip('.')}" for each in lines[:500])
            report(
                f"log.{word.lower()}",
                f"The log has {word} lines",
                Location(lines[0].file, row=lines[0].line),
                "Mend the program and run it again.",
                items,
            )
    if facts.unresolved:
        message = "Dataset names hold macro variables that only a log would resolve"
        findings.warning("progtoc.unresolved", message, program.source.location, "Add its log.", facts.unresolved)


def _read_log(program: Program, log: LogText, options: Options, findings: Findings) -> None:
    at = Location(log.file)
    if is_foreign(log):
        message = "The log is not in English, so the program's source is read in its place."
        findings.warning("log.language", message, at, "Run SAS with LOGLANGENG, or in an English session.")
        return
    if "\nNOTE" not in log.text and "\nMPRINT" not in log.text and not ECHO.search(log.text):
        raise Refusal(
            "log.unreadable", "This is no SAS log, so the program's source is read in its place.", at, "Copy it again."
        )
    if log.has_earlier_runs:
        findings.note("log.appended", "Only the last run is read of", items=[log.file])
    program.facts, program.is_from_log = read_sas_log(log, options.table_variable), True
