"""Building the program table of contents."""

import tempfile
from collections.abc import Sequence
from pathlib import Path

from progtoc.engine.options import Options
from progtoc.engine.programs.files import Program, is_log, language_of, read_text
from progtoc.engine.programs.includes import Includes
from progtoc.engine.programs.macros import Macros
from progtoc.engine.programs.pairing import pair
from progtoc.engine.programs.reading import read_program
from progtoc.engine.table.copies import write_copies
from progtoc.engine.table.rows import dataset_links, rows_of
from progtoc.engine.table.writing import write_table
from submissions.checks.files import check_outputs
from submissions.engine.findings import Findings, Refusal
from submissions.engine.runs import File, Output, Progress, Result, Source, quiet
from submissions.engine.text import natural
from submissions.formats.archives import gather


def build_progtoc(
    programs: File | Sequence[File], out: File, options: Options | None = None, progress: Progress = quiet
) -> Result:
    """Write programs/ and the table under `out`. No program is run or changed. Raises Refusal if it cannot."""
    folder, options, findings = Source.of(out).path, options or Options(), Findings()
    with findings.kept_on_refusal(), tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        given, library_files = gather(programs, scratch), gather(options.macros, scratch)
        in_library = {each.path.resolve() for each in library_files}
        # The library may stand inside the programs' folder, or be that folder.
        apart = [each for each in given if each.path.resolve() not in in_library]
        if not any(map(language_of, apart)):
            apart, library_files = given, []
        own, library = (
            load_programs(apart, False, options, findings),
            load_programs(library_files, True, options, findings),
        )
        if not own:
            raise Refusal(
                "progtoc.no-programs", "There is no program.", remedy="Give files named .sas, .R or _sas.txt."
            )
        logs = {
            each.path.resolve().as_posix() + each.name.rpartition("/")[2]: each
            for each in [*given, *gather(options.logs, scratch)]
            if is_log(each)
        }
        pair(own, list(logs.values()), options.pairs, findings)
        macros, includes = Macros(own, library, bool(in_library)), Includes([*own, *library])
        for done, program in enumerate(own):
            progress(f"Reading {program.source.name}", 0.8 * done / len(own))
            read_program(program, macros.bodies, includes, options, findings)
        macros.add_included([includes.program_of(lines) for each in own for lines in each.facts.included])
        datasets = gather(options.datasets, scratch) if options.datasets else None
        progress("Writing the table", 0.8)
        outputs = _write(own, macros, datasets, options, folder, findings)
    check_outputs(outputs, folder, findings)
    return Result(outputs, findings.all())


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
    own: list[Program], macros: Macros, datasets: list[Source] | None, options: Options, out: Path, findings: Findings
) -> list[Output]:
    used = {program: macros.used_by(program, findings) for program in own}
    holders = {name: macros.files[name] for found in used.values() for name in found if name in macros.files}
    for program in own:
        program.is_library |= program.language == "R" and program in holders.values()
        if program.is_macro and program not in holders.values() and program not in macros.included:
            findings.warning(
                "progtoc.macro-unused",
                "Macros are submitted, and no program uses them",
                remedy="Leave them out.",
                items=[program.source.name],
            )
    submitted = sorted(
        dict.fromkeys([*own, *holders.values(), *macros.included]),
        key=lambda each: (each.is_macro, natural(each.stem), each.source.name),
    )
    write_copies(submitted, out / "programs", findings)
    rows = rows_of(submitted, used, options, findings)
    table = write_table(
        rows,
        dataset_links(rows, datasets, findings),
        {name: each.copy for name, each in holders.items()},
        options,
        out,
        findings,
    )
    return [*table, *(Output(out / "programs" / each.copy, f"Copy of {each.source.name}") for each in submitted)]
