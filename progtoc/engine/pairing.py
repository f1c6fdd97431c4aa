"""Which log is whose."""

import re
from collections import defaultdict

from progtoc.engine.programs import Program, stem_of
from submissions.formats.findings import Findings
from submissions.formats.runs import Source
from submissions.formats.text import marked_encoding, plain

HEAD = 200_000  # bytes of a log that are searched for its program
LINES_COMPARED = 30
NAMED = re.compile(
    r"(?:_SASPROGRAMFILE|SYSIN|File Name|Program(?: name)?|Process|%include)\W[^\n]*?([\w. -]+)\.(?:sas|r)\b", re.I
)
RUN_DATE = re.compile(r"[\s._-]+\d{4}-?\d\d-?\d\d([\s._T-]*[\d._-]{4,8})?$")


def pair(programs: list[Program], logs: list[Source], given: dict[str, str], findings: Findings) -> None:
    """By the user's word, then by name, then by what the log says."""
    by_name = defaultdict(list)
    for log in logs:
        by_name[_key(RUN_DATE.sub("", stem_of(log.name)))].append(log)
    free, waiting = dict.fromkeys(logs), []
    for name, log_name in given.items():
        program = next((each for each in programs if _is_called(each.source, name)), None)
        if program is None or (log_name and not any(_is_called(each, log_name) for each in logs)):
            findings.warning(
                "progtoc.pair-unknown",
                "Pairs name a file that is not here",
                remedy="Correct them.",
                items=[f"{name} and {log_name}"],
            )
    for program in programs:
        chosen = next((log for name, log in given.items() if _is_called(program.source, name)), None)
        own = (
            by_name[_key(program.stem)]
            if chosen is None
            else [log for log in logs if chosen and _is_called(log, chosen)]
        )
        if own:
            folder = program.source.name.rpartition("/")[0]
            program.log = max(
                own, key=lambda log: (bool(folder) and log.name.startswith(f"{folder}/"), log.modified or 0, log.name)
            )
            for log in own:
                free.pop(log, None)
            if len(own) > 1:
                findings.note(
                    "progtoc.several-logs",
                    f"Of its logs, the latest is read: {program.log.name}.",
                    program.source.location,
                )
        elif chosen is None and not program.is_macro:
            waiting.append(program)
    for log in free:
        if program := _by_content(log, waiting):
            program.log = log
            waiting.remove(program)
            findings.note(
                "progtoc.paired-by-content", f"By what it says, this is the log of {program.source.name}.", log.location
            )
        else:
            findings.warning(
                "progtoc.no-program",
                "Logs have no program",
                remedy="Add the programs, or pair them by hand.",
                items=[log.name],
            )


def _key(stem: str) -> str:
    """t_1_11 is not t_11_1."""
    return plain(re.sub(r"(?<=\d)[\W_]+(?=\d)", "x", stem))


def _is_called(source: Source, name: str) -> bool:
    return name.casefold() in (source.name.casefold(), source.name.rpartition("/")[2].casefold())


def _by_content(log: Source, programs: list[Program]) -> Program | None:
    with log.path.open("rb") as file:
        head = file.read(HEAD)
    text = head.decode(marked_encoding(head) or "latin-1", "ignore")
    for name in NAMED.findall(text) if programs else ():
        if named := [program for program in programs if _key(program.stem) == _key(name)]:
            return named[0]
    echoed = {"".join(line.split())[:40] for line in re.findall(r"\n\d+ +\+?([^\n]+)", text)}

    def share(program: Program) -> float:
        own = [line[:40] for line in ("".join(each.split()) for each in program.text.splitlines()) if len(line) > 12][
            :LINES_COMPARED
        ]
        return sum(line in echoed for line in own) / max(len(own), 2)

    ranked = sorted(programs, key=share, reverse=True)[:2]
    return ranked[0] if ranked and share(ranked[0]) > max([0.8, *map(share, ranked[1:])]) else None
