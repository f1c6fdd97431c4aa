"""Following source() into another R file."""

import re

from progtoc.engine.programs.facts import Lines, file_name, note
from progtoc.engine.programs.files import stem_of
from progtoc.engine.r.run import Builtin, Run
from progtoc.engine.r.sources import Outcome
from progtoc.engine.r.values import UNKNOWN, Arguments, Value, is_known, texts_of


def _source(run: Run, arguments: Arguments) -> Value:
    for path in texts_of(arguments.take("file")[0]):
        name = re.sub(f"^{UNKNOWN}+(?=[A-Za-z])", "", file_name(path))  # what is unknown before it is its folder
        if not is_known(name):
            run.entries.unresolved(f"source({name})")
            continue
        lines = run.sources.lines_at(path.removesuffix(file_name(path)) + name)
        if lines in run.open_files:
            continue
        if lines and lines in run.sources.programs and _outcome_of(run, lines).has_outputs:
            _take_results(run, _outcome_of(run, lines))
            continue
        note(run.entries.facts.macros, stem_of(name).upper(), run.here())
        if lines:
            with run.inside(run.scope if arguments.named("local") is True else run.globals, run.lines):
                run.caller = None
                run.read_file(lines, run.sources.script(lines))
    return UNKNOWN


def _outcome_of(run: Run, lines: Lines) -> Outcome:
    """What the file does by itself."""
    outcomes = run.sources.outcomes
    if lines not in outcomes:
        alone = Run(lines, run.entries.titles.table_variable, run.sources, run.forms, run.builtins)
        outcomes[lines] = Outcome(alone.entries.facts, alone.globals)  # set first, since files may source each other
        alone.read_file(lines, run.sources.script(lines))
    return outcomes[lines]


def _take_results(run: Run, outcome: Outcome) -> None:
    """A whole program has its own rows. A dataset that it made is an input, if it is then used."""
    for name, value in list(outcome.scope.variables.items()):
        if name.upper() in outcome.facts.writes:
            run.globals.variables.pop(name, None)
            run.entries.made_by_others.add(name)
        else:
            run.globals.variables[name] = value


SOURCING: dict[str, Builtin] = dict.fromkeys(["source", "sys.source", "knit_child", "read_chunk"], _source)
