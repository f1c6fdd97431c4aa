"""Packages' objects that carry the name of an output to the function that writes it."""

from functools import partial

from progtoc.engine.r.grammar import name_of
from progtoc.engine.r.run import Builtin, Run
from progtoc.engine.r.values import UNKNOWN, Arguments, Value, text_of, texts_of, vector
from progtoc.engine.r.vectors import part_of


def _select_dataset(run: Run, arguments: Arguments) -> Value:
    """metacore's specification of one dataset, whose name is `spec$ds_spec$dataset`."""
    name = text_of(arguments.take(".data", "dataset")[1])
    return vector([("ds_spec", vector([("dataset", name), ("label", UNKNOWN)]))])


def _use_data(run: Run, arguments: Arguments) -> Value:
    """It saves each dataset under its variable's name."""
    for given in arguments:
        if not given.name:
            run.entries.write_file("use_data", f"{name_of(given.node) or UNKNOWN}.rda")
    return UNKNOWN


def _as_docorator(run: Run, arguments: Arguments) -> Value:
    display, name = arguments.take("x", "display_name")
    run.entries.use_as_data(display)
    if header := arguments.named("header"):
        run.entries.titles.take_if_numbered([header])
    return vector([("display_name", text_of(name))])


def _lines(run: Run, arguments: Arguments) -> Value:
    """Of a docorator's header. What only a run can tell there is a page number or a date."""
    return vector(("", text) for given in arguments for text in texts_of(given.value) if text != UNKNOWN)


def _render_docorator(function: str, run: Run, arguments: Arguments) -> Value:
    display = arguments.take("x")[0]
    name = text_of(part_of(display, ["display_name"], takes_one=True))
    if name == UNKNOWN:  # another package's function of that name
        return run.entries.call(function, arguments)
    run.entries.write_file(function, f"{name}.{function.removeprefix('render_')}")
    return display


OBJECTS: dict[str, Builtin] = {
    "select_dataset": _select_dataset,
    "use_data": _use_data,
    "as_docorator": _as_docorator,
    **dict.fromkeys(["fancyhead", "fancyrow"], _lines),
    **{name: partial(_render_docorator, name) for name in ("render_pdf", "render_rtf", "render_docx", "render_html")},
}
