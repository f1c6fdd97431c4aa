"""R's functions that call another: lapply, purrr's map, do.call and their kin."""

from functools import partial

from progtoc.engine.r.run import Builtin, Run
from progtoc.engine.r.values import (
    NULL,
    UNKNOWN,
    Arguments,
    Closure,
    Given,
    Symbol,
    Value,
    as_vector,
    is_known,
    items_of,
    simplest,
    texts_of,
    vector,
)

OPTIONS = ("simplify", "SIMPLIFY", "USE.NAMES", "FUN.VALUE", "MoreArgs", ".id", ".progress", "mc.cores")
PURRR_ENDINGS = ("", "_chr", "_lgl", "_int", "_dbl", "_df", "_dfr", "_dfc", "_vec")


def _function(run: Run, value: Value) -> Value:
    return run.function_named(value) if isinstance(value, str) and is_known(value) else value


def _call_by_row(run: Run, function: Value, columns: Arguments, rest: Arguments, names: list[str]) -> Value:
    """Once for each position of the columns, of which the shorter are recycled."""
    function = _function(run, function)
    constant = [given for given in rest if given.name not in OPTIONS]
    constant += [Given(*pair) for pair in as_vector(rest.named("MoreArgs") or NULL).pairs()]
    cells = [(column.name, items_of(column.value)) for column in columns]
    results = []
    for row in range(max((len(items) for _, items in cells), default=0)):
        if run.is_hurried:
            run.apply(function, Arguments([*(Given(name, UNKNOWN) for name, _ in cells), *constant]))
            return UNKNOWN
        varying = [Given(name, items[row % len(items)]) for name, items in cells if items]
        results.append(run.apply(function, Arguments([*varying, *constant])))
    return vector(zip(names if len(names) == len(results) else [""] * len(results), results, strict=True))


def _map(parameters: tuple[str, ...], run: Run, arguments: Arguments, names_by_text: bool = False) -> Value:
    """The last parameter is the function, and those before it are gone through together."""
    *wholes, function = arguments.take(*parameters)
    _, rest = arguments.matched(parameters)
    names = list(as_vector(wholes[0]).names) or (texts_of(wholes[0]) if names_by_text else [])
    return _call_by_row(run, function, Arguments(Given("", whole) for whole in wholes), rest, names)


def _walk(parameters: tuple[str, ...], run: Run, arguments: Arguments) -> Value:
    _map(parameters, run, arguments)
    return arguments.take(*parameters)[0]


def _vapply(run: Run, arguments: Arguments) -> Value:
    found, rest = arguments.matched(("X", "FUN", "FUN.VALUE"))
    named = [Given(name, given.value) for name, given in found.items()]
    return _map(("X", "FUN"), run, Arguments([*named, *rest]), names_by_text=True)


def _map_with_names(run: Run, arguments: Arguments) -> Value:
    whole, function = arguments.take(".x", ".f")
    names = list(as_vector(whole).names)
    columns = Arguments([Given("", whole), Given("", simplest(names or [UNKNOWN]))])
    return _call_by_row(run, function, columns, arguments.matched((".x", ".f"))[1], names)


def _map_rows(run: Run, arguments: Arguments) -> Value:
    table, function = arguments.take(".l", ".f")
    columns = Arguments(Given(*pair) for pair in as_vector(table).pairs())
    return _call_by_row(run, function, columns, arguments.matched((".l", ".f"))[1], [])


def _mapply(parameter: str, run: Run, arguments: Arguments) -> Value:
    _, rest = arguments.matched((parameter,))
    columns = Arguments(given for given in rest if given.name not in OPTIONS)
    options = Arguments(given for given in rest if given.name in OPTIONS)
    first = as_vector(columns[0].value if columns else NULL)
    return _call_by_row(run, arguments.take(parameter)[0], columns, options, list(first.names) or texts_of(first))


def _do_call(run: Run, arguments: Arguments) -> Value:
    function, listed = arguments.take("what", "args")
    return run.apply(_function(run, function), Arguments(Given(*pair) for pair in as_vector(listed).pairs()))


def _set_names(run: Run, arguments: Arguments) -> Value:
    """purrr's takes a function of the values too."""
    whole, names = arguments.take("x", "nm")
    if isinstance(names, Closure) or (isinstance(names, Symbol) and run.is_familiar(names.name)):
        names = run.apply(names, Arguments([Given("", whole)]))
    return run.apply(run.function_named("setNames"), Arguments([Given("", whole), Given("", names)]))


def _purrr(stem: str, builtin: Builtin) -> dict[str, Builtin]:
    return {start + stem + ending: builtin for start in ("", "future_") for ending in PURRR_ENDINGS}


MAPPERS: dict[str, Builtin] = {
    **dict.fromkeys(["lapply", "mclapply", "future_lapply"], partial(_map, ("X", "FUN"))),
    "sapply": partial(_map, ("X", "FUN"), names_by_text=True),
    "vapply": _vapply,
    "Map": partial(_mapply, "f"),
    "mapply": partial(_mapply, "FUN"),
    **_purrr("map", partial(_map, (".x", ".f"))),
    **_purrr("map2", partial(_map, (".x", ".y", ".f"))),
    **_purrr("imap", _map_with_names),
    **_purrr("pmap", _map_rows),
    "walk": partial(_walk, (".x", ".f")),
    "walk2": partial(_walk, (".x", ".y", ".f")),
    "iwalk": _map_with_names,
    "pwalk": _map_rows,
    "do.call": _do_call,
    "set_names": _set_names,
}
