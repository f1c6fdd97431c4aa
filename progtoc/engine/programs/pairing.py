"""Which log is whose."""

import re
from collections import Counter, defaultdict
from itertools import islice

from progtoc.engine.programs.facts import file_name
from progtoc.engine.programs.files import Program, head_of, stem_of
from progtoc.engine.sas.code import Code
from progtoc.engine.sas.run import Run
from submissions.engine.findings import Findings
from submissions.engine.runs import Source
from submissions.engine.text import plain

HEAD = 200_000  # bytes of a log that are searched for its program
LINES_COMPARED = 30
SHORTEST_NAME, MOST_PARTS = 3, 4  # of a log's name, around its macro variables
NAMED = re.compile(
    r"(?:_SASPROGRAMFILE|SYSIN|File Name|Program(?: name)?|Process|%include)\W([^\n]{1,300}?)\.(?:sas|r)\b", re.I
)
R_LOG = re.compile(r"^R version \d|logrx|^> ", re.M)
# The end of "adsl_2024-03-01" or "adsl_20240301_1530", but not of "t_14_1_1".
RUN_DATE = re.compile(r"[\s._-]+\d{4}-?\d\d-?\d\d([\s._T-]*[\d._-]{4,8})?$")


def pair(programs: list[Program], logs: list[Source], given: dict[str, str], findings: Findings) -> None:
    """By the user's word, then by PROC PRINTTO, then by name, then by what the log says."""
    _check(programs, logs, given, findings)
    by_name = _logs_by_name(programs, logs)
    redirected = _logs_by_printto(programs, logs, by_name)
    taken: set[Source] = set()
    waiting = []
    for program in programs:
        chosen = _chosen_logs(program, logs, given)
        candidates = redirected.get(program, by_name[program]) if chosen is None else chosen
        if candidates:
            program.log = _latest(program, candidates, findings)
            taken.update(candidates, by_name[program] if chosen is None else ())
        elif chosen is None and not program.is_macro:
            waiting.append(program)
    _pair_by_content(waiting, [log for log in dict.fromkeys(logs) if log not in taken], findings)


def _chosen_logs(program: Program, logs: list[Source], given: dict[str, str]) -> list[Source] | None:
    """None where the user has said nothing of this program."""
    for program_name, log_name in given.items():
        if _is_called(program.source, program_name):
            return [log for log in logs if _is_called(log, log_name)]
    return None


def _logs_by_name(programs: list[Program], logs: list[Source]) -> dict[Program, list[Source]]:
    """Where a SAS and an R program have one name, each takes the logs of its language."""
    by_stem = defaultdict(list)
    for log in logs:
        by_stem[_key(RUN_DATE.sub("", stem_of(log.name)))].append(log)
    languages = defaultdict(set)
    for program in programs:
        languages[_key(program.stem)].add(program.language)
    by_program = {}
    for program in programs:
        stem = _key(program.stem)
        named = by_stem[stem]
        if len(languages[stem]) > 1:
            named = [log for log in named if _language_of_log(log) == program.language]
        by_program[program] = named
    return by_program


def _logs_by_printto(
    programs: list[Program], logs: list[Source], by_name: dict[Program, list[Source]]
) -> dict[Program, list[Source]]:
    """Not a log that several name, or that bears another program's name: a copied program may keep the old line."""
    owners = {log: program for program, named in by_name.items() for log in named}
    by_file = _by_file_name(logs)
    names = {program: _printto_names(program) for program in programs}
    unshared = _named_once(names)
    by_program = {}
    for program, named in names.items():
        if len(named) > 1 and by_name[program]:  # the other may only silence a step
            continue
        found = [log for name in named if name in unshared for log in _logs_called(name, by_file)]
        if free := [log for log in found if owners.get(log, program) is program]:
            by_program[program] = free
    return by_program


def _named_once(names: dict[Program, list[str]]) -> set[str]:
    counts = Counter(name for named in names.values() for name in named)
    return {name for name, count in counts.items() if count == 1}


def _by_file_name(logs: list[Source]) -> dict[str, list[Source]]:
    by_file = defaultdict(list)
    for log in logs:
        by_file[file_name(log.name).casefold()].append(log)
    return by_file


def _logs_called(name: str, by_file: dict[str, list[Source]]) -> list[Source]:
    """Takes "adsl_20240506.log" for "adsl_&today..log", and none for "&name..log"."""
    parts = re.split(r"&\w+\.?", name)
    if len(parts) == 1:
        return by_file.get(name, [])
    if len("".join(parts).rpartition(".")[0]) < SHORTEST_NAME or len(parts) > MOST_PARTS:
        return []
    pattern = re.compile(r"[\d_.:t-]*".join(map(re.escape, parts)))
    return [log for file, logs in by_file.items() if pattern.fullmatch(file) for log in logs]


def _printto_names(program: Program) -> list[str]:
    if program.language != "SAS" or "printto" not in program.text.lower():
        return []
    code = Code(program.lines)
    events = Run(code.macros, "").events(code.open_code)
    names = (event.name.casefold() for event in events if event.kind == "log")
    return [name for name in dict.fromkeys(names) if "." in name]


def _language_of_log(log: Source) -> str:
    return "R" if R_LOG.search(head_of(log)) else "SAS"


def _latest(program: Program, logs: list[Source], findings: Findings) -> Source:
    """Those in the program's folder come first."""
    folder = program.source.name.rpartition("/")[0]
    beside = [log for log in logs if folder and log.name.startswith(f"{folder}/")]
    latest = max(beside or logs, key=lambda log: (log.modified or 0, log.name))
    if len(logs) > 1:
        message = f"Of its logs, the latest is read: {latest.name}."
        findings.note("progtoc.several-logs", message, program.source.location)
    return latest


def _pair_by_content(waiting: list[Program], logs: list[Source], findings: Findings) -> None:
    for log in logs:
        if program := _by_content(log, waiting):
            program.log = log
            waiting.remove(program)
            message = f"By what it says, this is the log of {program.source.name}."
            findings.note("progtoc.paired-by-content", message, log.location)
        else:
            remedy = "Add the programs, or pair them by hand."
            findings.warning("progtoc.no-program", "Logs have no program", remedy=remedy, items=[log.name])


def _check(programs: list[Program], logs: list[Source], given: dict[str, str], findings: Findings) -> None:
    for name, log in given.items():
        has_log = not log or any(_is_called(source, log) for source in logs)
        has_program = any(_is_called(program.source, name) for program in programs)
        if not has_log or not has_program:
            message = "Pairs name a file that is not here"
            findings.warning("progtoc.pair-unknown", message, remedy="Correct them.", items=[f"{name} and {log}"])


def _key(stem: str) -> str:
    """t_1_11 is not t_11_1."""
    return plain(re.sub(r"(?<=\d)[\W_]+(?=\d)", "x", stem))


def _is_called(source: Source, name: str) -> bool:
    return name.casefold() in (source.name.casefold(), source.name.rpartition("/")[2].casefold())


def _by_content(log: Source, programs: list[Program]) -> Program | None:
    if not programs:
        return None
    text = head_of(log, HEAD)
    return _named_in(text, programs) or _echoed_in(text, programs)


def _named_in(log_text: str, programs: list[Program]) -> Program | None:
    """Takes "Program: /study/adsl.sas", and leaves a bare "adsl.sas"."""
    for path in NAMED.findall(log_text):
        name = _key(re.split(r"[^\w. -]", path)[-1])
        for program in programs:
            if _key(program.stem) == name:
                return program
    return None


def _echoed_in(log_text: str, programs: list[Program]) -> Program | None:
    """The program of whose first lines the log echoes nearly all, and more than of any other's."""
    echoed = set(map(_start_of, re.findall(r"\n\d+ +\+?([^\n]+)", log_text)))

    def share(program: Program) -> float:
        lines = map(_start_of, program.text.splitlines())
        compared = list(islice((line for line in lines if len(line) > 12), LINES_COMPARED))
        return sum(line in echoed for line in compared) / max(len(compared), 2)

    best, *others = sorted(programs, key=share, reverse=True)
    runner_up = share(others[0]) if others else 0
    return best if share(best) > max(0.8, runner_up) else None


def _start_of(line: str) -> str:
    return "".join(line.split())[:40]
