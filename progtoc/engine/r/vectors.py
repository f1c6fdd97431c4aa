"""R's vectors and lists: making them, indexing them, and comparing them."""

import operator
from collections.abc import Callable

from progtoc.engine.r.values import (
    NULL,
    UNKNOWN,
    Arguments,
    Symbol,
    Value,
    Vector,
    as_vector,
    either,
    has_known_length,
    is_known,
    items_of,
    simplest,
    text_of,
    texts_of,
    vector,
)

LONGEST_RANGE = 100
ARITHMETIC = {"+": operator.add, "-": operator.sub, "*": operator.mul}
ORDER = {"<": operator.lt, ">": operator.gt, "<=": operator.le, ">=": operator.ge}


def _position(whole: Vector, key: Value) -> int | None:
    if isinstance(key, float):
        return int(key) - 1 if 1 <= key <= len(whole.items) else None
    name = text_of(key)
    return whole.names.index(name) if name in whole.names and UNKNOWN not in name else None


def part_of(value: Value, keys: list[Value], takes_one: bool) -> Value:
    """`x[[key]]`, `x[keys]`, or `x[row, column]` of a data frame."""
    whole = as_vector(value)
    if len(keys) == 2:
        row, column = keys
        if column is NULL:
            return vector((name, part_of(cells, [row], False)) for name, cells in whole.pairs())
        cells = part_of(whole, [column], True)
        return cells if row is NULL else part_of(cells, [row], True)
    positions = [_position(whole, key) for key in items_of(keys[0])] if len(keys) == 1 else []
    pairs = whole.pairs()
    chosen = [pairs[position] for position in positions if position is not None]
    if not chosen or len(chosen) < len(positions):
        return UNKNOWN
    return vector(chosen) if whole.names and not takes_one else simplest([item for _, item in chosen])


def with_part(value: Value, key: Value, part: Value) -> Value:
    """After `x[[key]] <- part`."""
    if not isinstance(value, Vector):
        value = Vector((UNKNOWN,))  # stands for the parts that it had
    pairs = value.pairs()
    position = _position(value, key)
    if position is not None:
        pairs[position : position + 1] = [] if part is NULL else [(pairs[position][0], part)]
    elif isinstance(key, float) or (isinstance(key, str) and is_known(key)):
        pairs.append((key if isinstance(key, str) else "", part))
    else:
        return UNKNOWN
    return vector(pairs)


def with_names(value: Value, names: Value) -> Value:
    items, texts = items_of(value), texts_of(names)
    return vector(zip(texts if len(texts) == len(items) else [UNKNOWN] * len(items), items, strict=True))


def operate(sign: str, left: Value, right: Value) -> Value:
    if sign in ("&", "&&", "|", "||"):
        return _and_or(sign, left, right)
    if sign == "%||%":
        return right if left is NULL else left
    if sign == "/" and isinstance(right, str):  # as fs joins paths
        return f"{text_of(left)}/{text_of(right)}"
    if isinstance(left, float) and isinstance(right, float) and sign in (":", *ARITHMETIC, *ORDER):
        return _range(left, right) if sign == ":" else (ARITHMETIC | ORDER)[sign](left, right)
    return _compare_texts(sign, left, right)


def _and_or(sign: str, left: Value, right: Value) -> Value:
    """One side may settle it: `TRUE || x` and `FALSE && x` are known, whatever x is."""
    decisive = "|" in sign
    if left is decisive or right is decisive:
        return decisive
    return not decisive if isinstance(left, bool) and isinstance(right, bool) else UNKNOWN


def _compare_texts(sign: str, left: Value, right: Value) -> Value:
    if not (is_known(left) and is_known(right)):
        return UNKNOWN
    if sign == "%in%":
        return simplest([text in texts_of(right) for text in texts_of(left)])
    if sign in ("==", "!=") and len(items_of(right)) == 1:
        return simplest([(text == text_of(right)) == (sign == "==") for text in texts_of(left)])
    return UNKNOWN


def _range(first: Value, last: Value) -> Value:
    if isinstance(first, float) and isinstance(last, float) and 0 <= last - first < LONGEST_RANGE:
        return simplest([first + step for step in range(int(last - first) + 1)])
    return UNKNOWN


def _first(arguments: Arguments) -> Value:
    return arguments[0].value if arguments else NULL


def _combine(arguments: Arguments) -> Value:
    pairs = [(name or given.name, item) for given in arguments for name, item in as_vector(given.value).pairs()]
    return vector(pairs) if pairs else NULL


def _unlist(arguments: Arguments) -> Value:
    pairs = as_vector(_first(arguments)).pairs()
    return vector((name, item) for name, inner in pairs for item in items_of(inner))


def _list(arguments: Arguments) -> Value:
    return vector((given.name, given.value) for given in arguments if given.name != "stringsAsFactors")


def _set_names(arguments: Arguments) -> Value:
    whole, names = arguments.take("x", "nm")
    return with_names(whole, whole if names is NULL else names)


def _names(arguments: Arguments) -> Value:
    return simplest([name or UNKNOWN for name in as_vector(_first(arguments)).names] or [UNKNOWN])


def _length(arguments: Arguments) -> Value:
    whole = _first(arguments)
    is_counted = has_known_length(whole) or (as_vector(whole).names and all(as_vector(whole).names))
    return float(len(items_of(whole))) if is_counted else UNKNOWN


def _row_count(arguments: Arguments) -> Value:
    columns = items_of(_first(arguments))
    counted = [len(items_of(column)) for column in columns if has_known_length(column)]
    return float(max(counted)) if counted and len(counted) == len(columns) else UNKNOWN


def _sequence(arguments: Arguments) -> Value:
    ends = arguments.unnamed()
    return _range(*ends) if len(ends) == len(arguments) == 2 else UNKNOWN


def _is_null(arguments: Arguments) -> Value:
    value = _first(arguments)
    return UNKNOWN if isinstance(value, Symbol) or value == UNKNOWN else value is NULL


def _if_else(arguments: Arguments) -> Value:
    test, yes, no = arguments.take("test", "yes", "no")
    if isinstance(test, bool):
        return yes if test else no
    return either(yes, no)


def _unique(arguments: Arguments) -> Value:
    return simplest(list(dict.fromkeys(items_of(_first(arguments)))))


def _without(arguments: Arguments) -> Value:
    whole, unwanted = arguments.take("x", "y")
    kept = [item for item in items_of(whole) if text_of(item) not in texts_of(unwanted)]
    return simplest(kept) if is_known(unwanted) else UNKNOWN


VECTOR_FUNCTIONS: dict[str, Callable[[Arguments], Value]] = {
    "c": _combine,
    "append": _combine,
    "unlist": _unlist,
    **dict.fromkeys(["list", "data.frame", "tibble", "data.table"], _list),
    "setNames": _set_names,
    **dict.fromkeys(["as.list", "invisible", "identity", "force", "I", "try", "unname", "match.fun", "eval"], _first),
    **dict.fromkeys(["suppressWarnings", "suppressMessages", "possibly", "safely", "quietly", "Vectorize"], _first),
    **dict.fromkeys(["ifelse", "if_else"], _if_else),
    **dict.fromkeys(["stdout", "stderr", "nullfile"], lambda _: NULL),
    "character": lambda arguments: UNKNOWN if arguments and _first(arguments) != 0 else NULL,
    "names": _names,
    "length": _length,
    "nrow": _row_count,
    "seq": _sequence,
    "seq_along": lambda arguments: _range(1.0, _length(arguments)),
    "seq_len": lambda arguments: _range(1.0, _first(arguments)),
    "is.null": _is_null,
    "isTRUE": lambda arguments: _first(arguments) if isinstance(_first(arguments), bool) else UNKNOWN,
    "rev": lambda arguments: vector(as_vector(_first(arguments)).pairs()[::-1]),
    "sort": lambda arguments: simplest(sorted(items_of(_first(arguments)), key=text_of)),
    "unique": _unique,
    "setdiff": _without,
}
