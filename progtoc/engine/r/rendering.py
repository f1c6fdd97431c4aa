"""What rendering an R Markdown or Quarto document takes and makes: its parameters, and the rendered file."""

import re
from functools import partial
from typing import Any

from progtoc.engine.programs.facts import Lines, file_name, note
from progtoc.engine.programs.files import notebook_type, stem_of
from progtoc.engine.r.chunks import chunks_of, header_of, node_of
from progtoc.engine.r.grammar import Node
from progtoc.engine.r.notebooks import setting
from progtoc.engine.r.paths import is_file
from progtoc.engine.r.run import Builtin, Run
from progtoc.engine.r.values import (
    NULL,
    UNKNOWN,
    Arguments,
    Scope,
    Value,
    as_vector,
    is_known,
    text_of,
    texts_of,
    vector,
)

# By a word in the name of the output format, such as bookdown::pdf_document2.
SUFFIXES = {
    "html": "html|revealjs|slid|dashboard",
    "pdf": "pdf|beamer|typst",
    "docx": "word|docx",
    "rtf": "rtf",
    "pptx": "powerpoint|pptx",
}


def parameters_of(run: Run, lines: Lines, given: Value = NULL) -> Value:
    """The header's defaults, under those that render() gives."""
    declared = setting(header_of(lines.text), "params")
    if not isinstance(declared, dict) or not (given is NULL or as_vector(given).names):
        return UNKNOWN
    defaults = {name: run.value(node_of(setting(value, "value") or value)) for name, value in declared.items()}
    return vector((defaults | dict(as_vector(given).pairs())).items())


def note_rendered_file(run: Run, lines: Lines) -> None:
    """With its title, and the captions of the chunks that show a table or figure."""
    header = header_of(lines.text) or {}
    run.lines, run.offset = lines, 0
    titles = [title for key in ("title", "subtitle") if isinstance(title := header.get(key), str)]
    take = run.entries.titles.take_if_numbered if run.entries.facts.title_lines else run.entries.titles.take
    take([re.sub(r"`[^`]*`|\{\{<.*?>\}\}", UNKNOWN, title) for title in titles])
    for chunk in chunks_of(lines.text):
        is_shown = False not in (chunk.truth_of("eval"), chunk.truth_of("include"))
        for option in {"fig.cap", "tbl.cap", "tab.cap"} & set(chunk.options) if is_shown else ():
            run.bounded(partial(_take_caption, run, chunk.options[option], chunk.offset))
    run.offset = 0
    for name, options in _formats(header).items():
        named = setting(options, "output-file") or header.get("output-file")
        run.entries.write_file("render", _with_suffix(named if isinstance(named, str) else stem_of(lines.file), name))


def _take_caption(run: Run, caption: Node, offset: int) -> Value:
    value = run.value(caption)
    run.offset = offset
    run.entries.titles.take([value])
    return NULL


def _formats(header: dict[str, Any]) -> dict[str, Any]:
    """Quarto renders each of its formats, and R Markdown its first."""
    given = header.get("format") or header.get("output") or "html"
    formats = given if isinstance(given, dict) else dict.fromkeys(_names_in(given))
    return formats if "format" in header else dict(list(formats.items())[:1])


def _names_in(value: str | list[Any]) -> list[str]:
    return [value] if isinstance(value, str) else [name for name in value if isinstance(name, str)]


def _with_suffix(name: str, output_format: str) -> str:
    suffixes = (suffix for suffix, words in SUFFIXES.items() if re.search(words, output_format))
    return name if is_file(name) else f"{name}.{next(suffixes, UNKNOWN)}"


def _render(run: Run, arguments: Arguments) -> Value:
    """A document that is rendered under another name is a template, and its entries count as the program's."""
    path, output_format, output = arguments.take("input", "output_format", "output_file")
    given = arguments.named("params", "execute_params") or NULL
    name = text_of(path)
    lines = run.sources.lines_at(name) if is_known(file_name(name)) and notebook_type(name) else None
    if lines is None or (output is NULL and given is not NULL):
        run.entries.unresolved(f"render({file_name(name)})")
    if output is NULL:
        return UNKNOWN
    if lines and lines not in run.open_files:
        note(run.entries.facts.macros, stem_of(name).upper(), run.here())
        with run.inside(Scope(run.scope, {"params": parameters_of(run, lines, given)}), run.lines):
            run.read_file(lines, run.sources.script(lines))
    formats = texts_of(output_format) or list(_formats(header_of(lines.text) or {}) if lines else ())
    run.entries.write_file("render", _with_suffix(text_of(output), "".join(formats[:1])))
    return UNKNOWN


RENDERING: dict[str, Builtin] = {"render": _render, "quarto_render": _render}
