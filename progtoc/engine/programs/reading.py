"""What each program did, from its log where it has one that can be read."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace

from progtoc.engine.options import Options
from progtoc.engine.programs.facts import Evidence, Facts, Lines, file_name, with_places
from progtoc.engine.programs.files import Program, plain_lines, read_text
from progtoc.engine.programs.includes import Includes
from progtoc.engine.programs.sas_logs import LogReading, read_log
from progtoc.engine.r.log import add_r_log
from progtoc.engine.r.source import read_r_source
from progtoc.engine.sas.code import Code, Macro
from progtoc.engine.sas.run import read_sas_source
from progtoc.engine.sas.unused_titles import set_unused_titles_apart
from progtoc.engine.sas.work import add_work_reads
from submissions.engine.findings import Findings, Location, listed

BEYOND_LOG = "[Source, not in the log]"


def read_program(
    program: Program,
    library: Mapping[str, Macro],
    includes: Includes,
    options: Options,
    findings: Findings,
    log: LogReading | None = None,
) -> None:
    """`log` is a SAS program's, if it has been read already."""
    if program.language == "R":
        _read_r_program(program, includes, options, findings)
    elif program.log:
        log = log or read_log(program.log, program.lines, library, options.table_variable, options.encoding)
        program.facts, program.is_from_log = log.facts, log.is_understood
        findings.take_over(log.findings)
        if log.hidden:
            unseen = read_sas_source(program.lines, options.table_variable, library, includes.code_at, log.hidden)
            set_unused_titles_apart(unseen, program.lines)
            _add_unseen(program.facts, unseen)
    if program.language == "SAS" and not program.is_from_log and not program.is_macro:
        told = program.facts  # a log in another language still shows its faults
        program.facts = read_sas_source(program.lines, options.table_variable, library, includes.code_at)
        program.facts.errors, program.facts.warnings = told.errors, told.warnings
        set_unused_titles_apart(program.facts, program.lines)
        add_work_reads(program.facts, Code(program.lines), library)
    program.facts.defined |= set(program.code.macros)
    _doubt_namesakes(program)
    _report(program, findings)
    _report_choices(program, findings)


def _doubt_namesakes(program: Program) -> None:
    """In adsl.sas, %finish(data=adam.adsl) is as likely to write or check ADSL as to read it."""
    facts = program.facts
    for name in sorted(facts.guessed & set(facts.reads)):
        if re.fullmatch(rf"(?:\d+[_-])?{re.escape(name.rpartition('.')[2])}", program.stem, re.I):
            facts.uncertain[name] = facts.reads.pop(name)


def _report_choices(program: Program, findings: Findings) -> None:
    facts = program.facts
    guesses = [
        f"{name} as an {role} ({evidence.file}, line {evidence.line})"
        for role, found in (("input", facts.reads), ("output", facts.writes | facts.files))
        for name, evidence in found.items()
        if name in facts.guessed
    ]
    if guesses:
        message = "Entries are listed on a guess, from the parameter of a macro whose source is not here"
        remedy = "Add the macro to the library, or add the program's log."
        findings.warning("progtoc.entry-guessed", message, program.source.location, remedy, guesses)
    if facts.unmade:
        message = "WORK datasets are read that nothing here makes, so its rows may lack the inputs behind them"
        remedy = "Add the code that makes them, or add the program's log."
        findings.warning("progtoc.never-made", message, program.source.location, remedy, with_places(facts.unmade))
    if unused := {label: place for label, place in facts.unused_titles.items() if label not in facts.titles}:
        message = "Numbered titles are replaced before anything prints under them, and are not listed as outputs"
        remedy = "If one is an output, mend the program's TITLE statements."
        findings.note("progtoc.title-unused", message, remedy=remedy, items=with_places(unused))
    if facts.metadata:
        message = "Files that are named as specifications or metadata are not listed as inputs"
        remedy = "Rename any that holds study data."
        findings.note("progtoc.metadata", message, remedy=remedy, items=with_places(facts.metadata))
    if facts.other_files:
        message = "Files are read whose type is not one of data, so they are not listed as inputs"
        remedy = "If one holds study data, give it a suffix such as .txt or .dat."
        findings.note("progtoc.other-file", message, remedy=remedy, items=with_places(facts.other_files))


def _read_r_program(program: Program, includes: Includes, options: Options, findings: Findings) -> None:
    program.facts = read_r_source(program.lines, options.table_variable, includes.r_sources)
    if program.log:
        with findings.carry_on():
            text = plain_lines(read_text(program.log, findings, options.encoding))
            add_r_log(Lines(program.log.name, text), program.facts)


def report_missing_logs(programs: list[Program], findings: Findings) -> None:
    """An R program's rows are the same with a log and without."""
    remedy = "Add the logs, or pair them by hand."
    for program in programs:
        if program.log or program.is_macro:
            continue
        if program.language == "R":
            message = "R programs have no log, so the errors and versions of their runs are not known"
            findings.note("progtoc.no-r-log", message, remedy=remedy, items=[program.source.name])
        else:
            message = "Programs have no log, so their rows come from their source"
            findings.warning("progtoc.no-log", message, remedy=remedy, items=[program.source.name])


def _report(program: Program, findings: Findings) -> None:
    facts = program.facts
    remedy = "Mend the program and run it again."
    if errors := facts.errors:
        findings.error("log.error", "The log has ERROR lines", _place_of(errors[0]), remedy, _grouped(errors))
    if warnings := facts.warnings:
        findings.warning("log.warning", "The log has WARNING lines", _place_of(warnings[0]), remedy, _grouped(warnings))
    if unsure := sorted(facts.maybe_read - {*facts.reads, *facts.writes}):
        message = "The log cannot tell whether a query under an %if ran, so these are not listed as inputs"
        findings.warning(
            "progtoc.input-doubtful", message, program.source.location, "Run it with OPTIONS MPRINT.", unsure
        )
    if uncertain := _unlisted(facts):
        message = "The source cannot tell whether a macro reads or writes these, so they are not listed"
        remedy = "Add a log made with OPTIONS MPRINT."
        findings.warning("progtoc.input-doubtful", message, program.source.location, remedy, uncertain)
    if facts.not_included:
        message = "Its rows may lack entries, since no file here, or more than one, is what it includes as"
        remedy = "Add them to the programs or the macro library, or add its log."
        items = with_places({file_name(path) or path: place for path, place in facts.not_included.items()})
        findings.warning("progtoc.include-missing", message, program.source.location, remedy, items)
    if facts.unresolved:
        message = "Names are put together as the program runs, so these inputs or outputs may be missing from its rows"
        remedy = "Add a log made with OPTIONS MPRINT."
        items = with_places(facts.unresolved)
        if program.language == "R":
            items = list(facts.unresolved)  # each has its place
            message = "Its code does not tell all that it reads and writes, so its rows may lack entries"
            remedy = "Check its rows against these lines, and add any file that it sources."
        findings.warning("progtoc.unresolved", message, program.source.location, remedy, items)


def _unlisted(facts: Facts) -> list[str]:
    """What a macro may have used, and no other statement shows."""
    datasets = {*facts.reads, *facts.writes}
    shown = {*datasets, *(name.rpartition(".")[2] for name in datasets), *facts.files}
    return with_places({name: place for name, place in facts.uncertain.items() if name not in shown})


def _place_of(evidence: Evidence) -> Location:
    return Location(evidence.file, row=evidence.line)


def _grouped(faults: list[Evidence]) -> Iterator[str]:
    """Each message once, after its lines."""
    lines_by_text: dict[str, list[str]] = {}
    for fault in faults:
        lines_by_text.setdefault(fault.text[:160].rstrip("."), []).append(str(fault.line))
    for text, lines in list(lines_by_text.items())[:500]:
        word = "lines" if len(lines) > 1 else "line"
        yield f"{word} {listed(lines, 3)}: {text}"


def _add_unseen(facts: Facts, unseen: Facts) -> None:
    """Adds what the source says of code that the log does not cover."""
    for name in set(unseen.writes) - set(unseen.reads) - set(facts.writes):
        facts.reads.pop(name, None)  # the program's own output, read back
    facts.guessed |= unseen.guessed - {*facts.reads, *facts.writes, *facts.files}
    facts.lone_pictures |= unseen.lone_pictures
    facts.metadata |= unseen.metadata
    facts.unused_titles |= unseen.unused_titles
    facts.other_files |= unseen.other_files
    facts.other_written |= unseen.other_written
    facts.scratch |= unseen.scratch
    facts.embedded |= unseen.embedded
    additions = [
        (facts.reads, {name: line for name, line in unseen.reads.items() if name not in facts.writes}),
        (facts.writes, unseen.writes),
        (facts.files, unseen.files),
        (facts.numbers, unseen.numbers),
        (facts.titles, unseen.titles),
        (facts.macros, unseen.macros),
    ]
    for known, found in additions:
        for name in [name for name in found if name not in known]:
            known[name] = replace(found[name], text=f"{BEYOND_LOG} {found[name].text}")
            facts.is_partly_from_source = True
    if unseen.title_statements:  # an empty TITLE keeps the log's titles from running on into these
        facts.title_statements += [replace(unseen.title_statements[0], text="title"), *unseen.title_statements]
    facts.unresolved |= unseen.unresolved
    facts.uncertain |= unseen.uncertain
    facts.not_included |= unseen.not_included
    facts.included += unseen.included
    facts.draws |= unseen.draws
