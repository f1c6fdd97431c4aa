"""R's functions that work on the program itself: its packages, variables, files and flow."""

import re
from functools import partial

from progtoc.engine.r.grammar import Argument, Call, Name, Operation, name_of
from progtoc.engine.r.names import without_prefix
from progtoc.engine.r.parsing import parse
from progtoc.engine.r.run import Builtin, Form, Run
from progtoc.engine.r.state import Leave
from progtoc.engine.r.texts import rows_of
from progtoc.engine.r.values import (
    LIBRARY,
    NULL,
    UNKNOWN,
    Arguments,
    Closure,
    Scope,
    Value,
    as_vector,
    is_known,
    items_of,
    simplest,
    text_of,
    texts_of,
    vector,
)

GLUED = re.compile(r"\{\{|\}\}|\{([^{}]*)\}")


def _bare_or_text(run: Run, written: list[Argument]) -> list[str]:
    """The names in library(dplyr), data("dm", ae), data(list = names) and library(name, character.only = TRUE)."""
    are_values = any(name == "character.only" for name, _ in written)
    found = []
    for name, node in written:
        is_bare = isinstance(node, Name) and not are_values and not name and node.text not in (".", "_")
        if is_bare:
            found.append(name_of(node))
        elif name in ("", "list", "char"):
            found += texts_of(run.value(node))
    return found


def _attach(run: Run, packages: list[str]) -> Value:
    for package in packages:
        if re.fullmatch(r"[A-Za-z][\w.]*", package):
            run.entries.attached.add(package)
            run.entries.facts.packages.setdefault(package, "")
    return UNKNOWN


def _library(run: Run, written: list[Argument]) -> Value:
    return _attach(run, _bare_or_text(run, written))


def _library_of_value(run: Run, arguments: Arguments) -> Value:
    """As in lapply(packages, library, character.only = TRUE)."""
    return _attach(run, texts_of(arguments.take("package")[0]))


def _data(run: Run, written: list[Argument]) -> Value:
    holders = [node for name, node in written if name == "package"]
    for package in (text for node in holders for text in texts_of(run.value(node))):
        if is_known(package):
            run.entries.facts.packages.setdefault(package, "")
    datasets = _bare_or_text(run, written)
    for name in datasets:
        if is_known(name):
            run.entries.read(without_prefix(name))
            run.globals.variables[name] = UNKNOWN
        else:
            run.entries.unresolved(f"data({name})")
    return simplest(datasets)


def _switch(run: Run, written: list[Argument]) -> Value:
    subject, cases = run.value(written[0].node if written else None), written[1:]
    if not isinstance(subject, str) or not is_known(subject):
        return run.any_of([partial(run.value, node) for _, node in cases if node])
    start = next((place for place, case in enumerate(cases) if case.name in (subject, "")), len(cases))
    return run.value(next((node for _, node in cases[start:] if node), None))  # a blank case falls through


def _leave(word: str, run: Run, written: list[Argument]) -> Value:
    raise Leave(word, run.value(written[0].node if written else None))


def _try_catch(run: Run, written: list[Argument]) -> Value:
    try:
        value = run.value(next((node for name, node in written if name in ("", "expr")), None))
    except Leave as leave:
        if leave.word != "stop":
            raise
        value = UNKNOWN
    for name, node in written:
        handler = NULL if name in ("", "expr") else run.value(node)
        if isinstance(handler, Closure):
            run.any_of([partial(run.apply_to_unknown, handler), lambda: NULL])
    return value


def _substitute(run: Run, written: list[Argument]) -> Value:
    """For deparse(substitute(data)), which gives the name that the caller wrote."""
    name = name_of(written[0].node) if written else ""
    holder = run.scope.holder_of(name) or run.scope
    return name_of(holder.written_as.get(name)) or UNKNOWN


def _deparse(run: Run, written: list[Argument]) -> Value:
    node = written[0].node if written else None
    return run.value(node) if isinstance(node, Call) and name_of(node.function) in SUBSTITUTES else UNKNOWN


def _missing(run: Run, written: list[Argument]) -> Value:
    name = name_of(written[0].node) if written else ""
    holder = run.scope.holder_of(name)
    return name not in holder.written_as if holder and name != "..." else UNKNOWN


def _match_arg(run: Run, written: list[Argument]) -> Value:
    choices = items_of(run.value(written[0].node if written else None))
    return choices[0] if choices else UNKNOWN


def _tribble(run: Run, written: list[Argument]) -> Value:
    heads = [node for _, node in written if isinstance(node, Operation) and node.operator == "~" and not node.left]
    cells = [run.value(node) for _, node in written[len(heads) :] if node]
    return vector((name_of(head.right), simplest(cells[place :: len(heads)])) for place, head in enumerate(heads))


def _glue(run: Run, arguments: Arguments) -> Value:
    if arguments.named(".open", ".envir") is not None:
        return UNKNOWN
    template = text_of(arguments.named(".sep") or "").join(map(text_of, arguments.unnamed()))
    scope = Scope(run.scope, {given.name: given.value for given in arguments if given.name})
    columns, end = [], 0
    with run.inside(scope, run.lines):
        run.caller = run.here()
        for field in GLUED.finditer(template):
            columns += [[template[end : field.start()]], _glued(run, field)]
            end = field.end()
    return simplest(["".join(row) for row in rows_of([*columns, [template[end:]]])])


def _glued(run: Run, field: re.Match[str]) -> list[str]:
    if field[1] is None:
        return [field[0][0]]
    run.spend(10 + len(field[1]))
    script = parse(field[1])
    return [UNKNOWN] if script.errors or not script.statements else texts_of(run.value(script.statements[-1][1]))


def _parse_text(run: Run, arguments: Arguments) -> Value:
    """Code in a text is taken to be evaluated, as in eval(parse(text = code))."""
    value: Value = UNKNOWN
    for code in texts_of(arguments.named("text") or arguments.take("x")[0]):
        run.spend(10 + len(code))
        with run.inside(run.scope, run.lines):
            run.caller = run.here()
            if f"::{UNKNOWN}" in code:
                run.entries.unresolved(code)
            for _, statement in parse(code).statements:
                value = run.value(statement)
    return value


def _libname(run: Run, written: list[Argument]) -> Value:
    if written and (name := name_of(written[0].node)):
        run.globals.variables[name] = LIBRARY
        run.entries.libraries.add(name)
    return UNKNOWN


def _assign(run: Run, arguments: Arguments) -> Value:
    name, value = arguments.take("x", "value")
    if is_known(name):
        run.assign(Name(text_of(name)), value, is_outer=len(arguments) > 2)
    return value


def _get(run: Run, arguments: Arguments) -> Value:
    name, place = arguments.take("x", "pos")
    package = text_of(place).removeprefix("package:") if text_of(place).startswith("package:") else ""
    return run.look_up(Name(text_of(name), package)) if is_known(name) else UNKNOWN


def _exported_value(run: Run, arguments: Arguments) -> Value:
    package, name = map(text_of, arguments.take("ns", "name"))
    if is_known(package + name):
        return run.look_up(Name(name, package))
    run.entries.unresolved(f"{package}::{name}")
    return UNKNOWN


def _get_several(run: Run, arguments: Arguments) -> Value:
    names = texts_of(arguments.take("x")[0])
    return vector((name, run.look_up(Name(name)) if is_known(name) else UNKNOWN) for name in names)


def _list_to_variables(run: Run, arguments: Arguments) -> Value:
    for name, value in as_vector(arguments.take("x")[0]).pairs():
        run.globals.variables[name] = value
    return UNKNOWN


SUBSTITUTES = ("substitute", "ensym", "enquo", "enexpr")
FORMS: dict[str, Form] = {
    **dict.fromkeys(["library", "require", "p_load"], _library),
    **dict.fromkeys(SUBSTITUTES, _substitute),
    **dict.fromkeys(["deparse", "deparse1", "as_name", "as_label", "as_string"], _deparse),
    **dict.fromkeys(["tryCatch", "withCallingHandlers"], _try_catch),
    **{word: partial(_leave, word) for word in ("return", "stop")},
    "data": _data,
    "libname": _libname,
    "switch": _switch,
    "missing": _missing,
    "match.arg": _match_arg,
    "tribble": _tribble,
}
BUILTINS: dict[str, Builtin] = {
    **dict.fromkeys(["library", "require"], _library_of_value),
    **dict.fromkeys(["glue", "str_glue"], _glue),
    **dict.fromkeys(["get", "get0"], _get),
    **dict.fromkeys(["parse", "str2lang", "str2expression", "parse_expr"], _parse_text),
    "assign": _assign,
    "mget": _get_several,
    "getExportedValue": _exported_value,
    "list2env": _list_to_variables,
}
