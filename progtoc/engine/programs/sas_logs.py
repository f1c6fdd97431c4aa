"""Reading the SAS programs' logs, on all cores."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial

from progtoc.engine.options import Options
from progtoc.engine.programs.facts import Facts, Lines
from progtoc.engine.programs.files import Program, plain_lines, read_text
from progtoc.engine.sas.code import Macro
from progtoc.engine.sas.coverage import coverage_of
from progtoc.engine.sas.log import read_sas_log
from progtoc.engine.sas.log_ends import why_cut_off
from progtoc.engine.sas.log_text import ECHO, LogText
from progtoc.engine.sas.messages import is_foreign, read_faults
from submissions.engine.findings import Findings, Location, Refusal
from submissions.engine.runs import Progress, Source
from submissions.engine.sharing import shared_out

WORTH_A_PROCESS = 10_000_000  # bytes of logs


@dataclass
class LogReading:
    facts: Facts = field(default_factory=Facts)
    findings: Findings = field(default_factory=Findings)
    is_understood: bool = False
    hidden: list[range] = field(default_factory=list)  # the program's lines that the log does not cover


def read_logs(
    programs: Sequence[Program], library: Mapping[str, Macro], options: Options, progress: Progress
) -> dict[Program, LogReading]:
    logs = {program: program.log for program in programs if program.log and program.language == "SAS"}
    tasks = {program: (log, program.lines) for program, log in logs.items()}
    read = partial(read_log, library=library, table_variable=options.table_variable, encoding=options.encoding)
    size = sum(log.path.stat().st_size for log in logs.values())
    readings = {}
    for program, reading in shared_out(read, tasks, size // WORTH_A_PROCESS):
        readings[program] = reading
        progress(f"Reading {logs[program].name}", len(readings) / len(tasks))
    return readings


def read_log(file: Source, code: Lines, library: Mapping[str, Macro], table_variable: str, encoding: str) -> LogReading:
    reading = LogReading()
    with reading.findings.carry_on():
        log = LogText(file.name, plain_lines(read_text(file, reading.findings, encoding)))
        if _is_understood(log, reading):
            reading.facts, reading.is_understood = read_sas_log(log, table_variable, library), True
            _compare(log, code, reading)
    return reading


def _is_understood(log: LogText, reading: LogReading) -> bool:
    at, findings = Location(log.file), reading.findings
    if is_foreign(log):
        message = "The log is not in English, so the program's source is read in its place."
        findings.warning("log.language", message, at, "Run SAS with LOGLANGENG, or in an English session.")
        read_faults(log, reading.facts)
        return False
    if "\nNOTE" not in log.text and "\nMPRINT" not in log.text and not ECHO.search(log.text):
        message = "This is no SAS log, so the program's source is read in its place."
        raise Refusal("log.unreadable", message, at, "Copy it again.")
    if log.has_earlier_runs:
        findings.note("log.appended", "Logs hold several runs, and only the last is read", items=[log.file])
    return True


def _compare(log: LogText, code: Lines, reading: LogReading) -> None:
    facts, findings = reading.facts, reading.findings
    if reason := why_cut_off(log, code.text):
        facts.is_cut_off = True
        message = f"The log {reason}, so inputs, outputs and macros of {code.file} may be missing."
        findings.warning("log.cut-off", message, Location(log.file), "Copy the whole log, or run the program again.")
    coverage = coverage_of(code, log, facts.is_cut_off)
    facts.is_echoed, reading.hidden = coverage.is_shared and not coverage.differences, coverage.hidden
    if coverage.differences:
        message = f"Its rows come from {log.file}, which echoes other code. It may have been changed after its run"
        remedy = "Run it again, or submit the version that ran."
        findings.warning("progtoc.log-differs", message, Location(code.file), remedy, coverage.differences)
