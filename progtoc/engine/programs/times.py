"""Whether a program was saved after its log or its outputs were made."""

from bisect import bisect_left, bisect_right
from collections import defaultdict

from progtoc.engine.programs.facts import file_name
from progtoc.engine.programs.files import Program
from submissions.engine.findings import Findings
from submissions.engine.operating_system import moment_at
from submissions.engine.runs import Source

CLOCK_SLACK = 60  # seconds; copying files does not keep their order
DAY = 26 * 3600  # a log's own time has no zone
COPYING = 3600  # files that are this close may have been copied together
SAVED_AT_ONCE, AT_ONCE = 3, 2  # nobody saves three programs within two seconds
DATASET_SUFFIXES = "xpt", "sas7bdat"


def report_times(programs: list[Program], files: list[Source], findings: Findings) -> None:
    """`files` are all those given, among which a program's outputs may be."""
    times = sorted(program.source.modified for program in programs if program.source.modified)
    by_name = defaultdict(list)
    for source in files:
        by_name[file_name(source.name).casefold()].append(source)
    for program in programs:
        saved = program.source.modified
        if not saved:
            continue
        is_copied = bisect_right(times, saved + AT_ONCE) - bisect_left(times, saved - AT_ONCE) >= SAVED_AT_ONCE
        has_strange_log = program.is_from_log and not program.facts.is_echoed
        if is_copied and not has_strange_log:
            continue
        if program.log and _is_log_older(program.log, program.facts.run_at, saved):
            message = "Logs are older than their programs"
            findings.warning("progtoc.log-older", message, remedy="Run them again.", items=[program.log.name])
        _report_older_outputs(program, saved, by_name, findings)


def _report_older_outputs(program: Program, saved: float, by_name: dict[str, list[Source]], findings: Findings) -> None:
    for name in _output_names(program):
        made = max((source.modified or 0 for source in by_name.get(name, ())), default=0)
        if made and made < saved - CLOCK_SLACK:
            item = f"{name} of {_shown(made)}, and {program.source.name} of {_shown(saved)}"
            message = "Outputs are older than their programs (times in UTC)"
            findings.warning("progtoc.output-older", message, remedy="Run them again.", items=[item])


def _is_log_older(log: Source, run_at: float | None, saved: float) -> bool:
    """Takes a log of May beside a program saved in June. Leaves it if both files bear one hour of June: a copy's."""
    is_copy = run_at is not None and (not log.modified or log.modified > run_at + DAY)
    if run_at is None or not is_copy:
        return bool(log.modified and log.modified < saved - CLOCK_SLACK)
    is_copied_together = log.modified and abs(log.modified - saved) < COPYING
    return not is_copied_together and saved > run_at + DAY


def _output_names(program: Program) -> list[str]:
    datasets = [name.rpartition(".")[2] for name in program.facts.writes]
    names = [*program.facts.files, *(f"{name}.{suffix}" for name in datasets for suffix in DATASET_SUFFIXES)]
    return list(dict.fromkeys(name.casefold() for name in names))


def _shown(time: float) -> str:
    return f"{moment_at(time):%Y-%m-%d %H:%M}"
