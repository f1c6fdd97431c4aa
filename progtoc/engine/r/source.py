"""What an R program reads and writes, from its source."""

from functools import partial

from progtoc.engine.programs.facts import Facts, Lines, note
from progtoc.engine.programs.files import notebook_type
from progtoc.engine.r.language import BUILTINS, FORMS
from progtoc.engine.r.mapping import MAPPERS
from progtoc.engine.r.objects import OBJECTS
from progtoc.engine.r.rendering import RENDERING, note_rendered_file, parameters_of
from progtoc.engine.r.run import Run
from progtoc.engine.r.sources import Sources
from progtoc.engine.r.sourcing import SOURCING
from progtoc.engine.r.state import MOST_STEPS
from progtoc.engine.r.values import Closure


def read_r_source(lines: Lines, table_variable: str, sources: Sources | None = None) -> Facts:
    sources = sources or Sources()
    run = Run(lines, table_variable, sources, FORMS, BUILTINS | MAPPERS | SOURCING | RENDERING | OBJECTS)
    facts = run.entries.facts
    if notebook_type(lines.file):
        _read_notebook(run, lines)
    else:
        run.read_file(lines, sources.script(lines))
    if not (facts.reads or facts.writes or facts.files or sources.is_named_by_another(lines)):
        _call_its_functions(run, lines)
    if any(not name.lower().endswith(".png") for name in facts.figures) and set(facts.files) - facts.figures:
        facts.draws = False  # its plots have their files, so its other files are not figures
    return facts


def _read_notebook(run: Run, lines: Lines) -> None:
    """Where its code saves outputs, the rendered file is only the record of the run."""
    run.globals.variables["params"] = parameters_of(run, lines)
    run.read_file(lines, run.sources.script(lines))
    facts = run.entries.facts
    if run.sources.is_part_of_another(lines):
        return
    if facts.writes or facts.files:
        note(facts.other_written, "the rendered document", lines.evidence(0))
    else:
        note_rendered_file(run, lines)


def _call_its_functions(run: Run, lines: Lines) -> None:
    """A program that only defines its work is called from somewhere else."""
    for value in list(run.globals.variables.values()):
        if isinstance(value, Closure) and value.lines is lines and run.steps < MOST_STEPS:
            run.bounded(partial(run.apply_to_unknown, value))
