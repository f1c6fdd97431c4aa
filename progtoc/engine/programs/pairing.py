"""Which log is whose."""

import re
from collections import defaultdict
from itertools import islice

from progtoc.engine.programs.files import Program, head_of, stem_of
from submissions.engine.findings import Findings
from submissions.engine.runs import Source
from submissions.engine.text import plain

HEAD = 200_000  # bytes of a log that are searched for its program
LINES_COMPARED = 30
NAMED = re.compile(
    r"(?:_SASPROGRAMFILE|SYSIN|File Name|Program(?: name)?|Process|%include)\W([^\n]{1,300}?)\.(?:sas|r)\b", re.I
)
R_LOG = re.compile(r"^R version \d|logrx|^> ", re.M)
RUN_DATE = re.compile(r"[\s._-]+\d{4}-?\d\d-?\d\d([\s._T-]*[\d._-]{4,8})?$")


def pair(programs: list[Program], logs: list[Source], given: dict[str, str], findings: Findings) -> None:
    """By the user's word, then by name, then by what the log says."""
    by_name = defaultdict(list)
    for log in logs:
        by_name[_key(RUN_DATE.sub("", stem_of(log.name)))].append(log)
    free, waiting = dict.fromkeys(logs), []
    _check(programs, logs, given, findings)
    languages = {(_key(each.stem), each.language) for each in programs}
    for program in programs:
        chosen = next((log for name, log in given.items() if _is_called(program.source, name)), None)
        own = by_name[key := _key(program.stem)]
        if chosen is not None:
            own = [log for log in logs if _is_called(log, chosen)]
        elif {(key, "SAS"), (key, "R")} <= languages:
            own = [log for log in own if bool(R_LOG.search(head_of(log))) == (program.language == "R")]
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
        if owner := _by_content(log, waiting):
            owner.log = log
            waiting.remove(owner)
            findings.note(
                "progtoc.paired-by-content", f"By what it says, this is the log of {owner.source.name}.", log.location
            )
        else:
            findings.warning(
                "progtoc.no-program",
                "Logs have no program",
                remedy="Add the programs, or pair them by hand.",
                items=[log.name],
            )


def _check(programs: list[Program], logs: list[Source], given: dict[str, str], findings: Findings) -> None:
    for name, log in given.items():
        has_log = not log or any(_is_called(each, log) for each in logs)
        if not has_log or not any(_is_called(each.source, name) for each in programs):
            message = "Pairs name a file that is not here"
            findings.warning("progtoc.pair-unknown", message, remedy="Correct them.", items=[f"{name} and {log}"])


def _key(stem: str) -> str:
    """t_1_11 is not t_11_1."""
    return plain(re.sub(r"(?<=\d)[\W_]+(?=\d)", "x", stem))


def _is_called(source: Source, name: str) -> bool:
    return name.casefold() in (source.name.casefold(), source.name.rpartition("/")[2].casefold())


def _by_content(log: Source, programs: list[Program]) -> Program | None:
    text = head_of(log, HEAD)
    for path in NAMED.findall(text) if programs else ():
        name = re.split(r"[^\w. -]", path)[-1]
        if named := [program for program in programs if _key(program.stem) == _key(name)]:
            return named[0]
    echoed = {"".join(line.split())[:40] for line in re.findall(r"\n\d+ +\+?([^\n]+)", text)}

    def share(program: Program) -> float:
        lines = ("".join(line.split())[:40] for line in program.text.splitlines())
        own = list(islice((line for line in lines if len(line) > 12), LINES_COMPARED))
        return sum(line in echoed for line in own) / max(len(own), 2)

    ranked = sorted(programs, key=share, reverse=True)[:2]
    return ranked[0] if ranked and share(ranked[0]) > max([0.8, *map(share, ranked[1:])]) else None
