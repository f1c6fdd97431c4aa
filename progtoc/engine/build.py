"""Building the program table of contents."""

import tempfile
from collections.abc import Sequence
from pathlib import Path

from progtoc.engine.guide.document import write_guide
from progtoc.engine.guide.section import is_left_out, section_of
from progtoc.engine.options import Options
from progtoc.engine.programs.files import Program, is_log, language_of, read_text
from progtoc.engine.programs.includes import Includes
from progtoc.engine.programs.macros import Macros
from progtoc.engine.programs.pairing import pair
from progtoc.engine.programs.reading import read_program, report_missing_logs
from progtoc.engine.programs.sas_logs import read_logs
from progtoc.engine.programs.setups import setup_files, setups_of
from progtoc.engine.programs.times import report_times
from progtoc.engine.table.copies import write_copies
from progtoc.engine.table.rows import dataset_links, rows_of
from progtoc.engine.table.writing import write_table
from submissions.checks.files import check_outputs
from submissions.engine.findings import Findings, Refusal
from submissions.engine.runs import File, Output, Progress, Result, Source, part_of, quiet
from submissions.engine.text import natural
from submissions.formats.archives import gather


def build_progtoc(
    programs: File | Sequence[File], out: File, options: Options | None = None, progress: Progress = quiet
) -> Result:
    """Write programs/ and the table under `out`. No program is run or changed. Raises Refusal if it cannot."""
    folder = Source.of(out).path
    options = options or Options()
    findings = Findings()
    with findings.kept_on_refusal(), tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as name:
        scratch = Path(name)
        given = gather(programs, scratch, findings)
        library_files = gather(options.macros, scratch, findings)
        study_programs, library = _programs_and_library(given, library_files, options, findings)
        logs = _logs_among([*given, *gather(options.logs, scratch, findings)])
        pair(study_programs, logs, options.pairs, findings)
        macros = Macros(study_programs, library, has_library=bool(library_files))
        includes = Includes([*study_programs, *library])
        readings = read_logs(study_programs, macros.bodies, options, part_of(progress, 0, 0.7))
        included = []
        for done, program in enumerate(study_programs):
            progress(f"Reading {program.source.name}", 0.7 + 0.1 * done / len(study_programs))
            read_program(program, macros.bodies, includes, options, findings, readings.get(program))
            included += [includes.program_of(lines) for lines in program.facts.included]
        for setup in setup_files(study_programs, includes):
            setup.is_library = True
            included.append(setup)
        for program in study_programs:
            program.setups = setups_of(program, includes)
            included += program.setups
        macros.add_included(included)
        datasets = gather(options.datasets, scratch, findings) if options.datasets else None
        report_times(study_programs, [*given, *(datasets or ())], findings)
        progress("Writing the table", 0.8)
        outputs = _write(study_programs, macros, datasets, options, folder, findings)
    check_outputs(outputs, folder, findings)
    return Result(outputs, findings.all())


def _programs_and_library(
    given: list[Source], library_files: list[Source], options: Options, findings: Findings
) -> tuple[list[Program], list[Program]]:
    """The library may stand inside the programs' folder, or be that folder."""
    in_library = {source.path.resolve() for source in library_files}
    program_files = [source for source in given if source.path.resolve() not in in_library]
    if not any(map(language_of, program_files)):
        program_files, library_files = given, []
    programs = load_programs(program_files, False, options, findings)
    library = load_programs(library_files, True, options, findings)
    if not programs:
        raise Refusal(
            "progtoc.no-programs", "There is no program.", remedy="Give files named .sas, .R, .Rmd, .qmd or _sas.txt."
        )
    return programs, library


def _logs_among(sources: list[Source]) -> list[Source]:
    """One that is given both with the programs and as a log counts once."""
    logs = {(log.path.resolve(), log.name.rpartition("/")[2]): log for log in filter(is_log, sources)}
    return list(logs.values())


def load_programs(sources: list[Source], is_library: bool, options: Options, findings: Findings) -> list[Program]:
    programs = []
    for source in sources:
        if language := language_of(source):
            with findings.carry_on():
                programs.append(Program(source, language, read_text(source, findings, options.encoding), is_library))
        elif not is_log(source) and not is_library:
            findings.note(
                "progtoc.not-a-program", "Files that are neither programs nor logs are left out", items=[source.name]
            )
    return programs


def _write(
    programs: list[Program],
    macros: Macros,
    datasets: list[Source] | None,
    options: Options,
    out: Path,
    findings: Findings,
) -> list[Output]:
    used = {program: macros.used_by(program, findings) for program in programs}
    holders = {name: macros.files[name] for names in used.values() for name in names if name in macros.files}
    submitted = _submitted(programs, list(holders.values()), macros.included, findings)
    report_missing_logs(submitted, findings)
    write_copies(submitted, out / "programs", findings)
    rows = rows_of(submitted, used, options, findings)
    macro_links = {name: holder.copy for name, holder in holders.items()}
    links = dataset_links(rows, datasets, findings)
    section = section_of(submitted, rows, links, macro_links, findings)
    table = write_table(rows, links, macro_links, options, out, findings, section.sheets())
    copies = [Output(out / "programs" / program.copy, f"Copy of {program.source.name}") for program in submitted]
    left_out = {row.program for row in rows if is_left_out(row)}
    guide = write_guide(section, [copy.path for copy in copies], left_out, out, findings)
    return [*table, *guide, *copies]


def _submitted(
    programs: list[Program], holders: list[Program], included: list[Program], findings: Findings
) -> list[Program]:
    """The programs, then the files that hold their macros, in the table's order."""
    for program in programs:
        if program.language == "R" and program in holders:
            program.is_library = True
        if program.is_macro and program not in holders and program not in included:
            message = "Macros are submitted, and no program uses them"
            findings.warning("progtoc.macro-unused", message, remedy="Leave them out.", items=[program.source.name])
    distinct = dict.fromkeys([*programs, *holders, *included])
    return sorted(distinct, key=lambda program: (program.is_macro, natural(program.stem), program.source.name))
