"""The macro language's functions and conditions, as far as literal text settles them."""

import operator
import re
from collections.abc import Callable
from functools import lru_cache

# Macro quoting hides these from a list of arguments. Private characters stand for them until the text is used.
SPECIAL = " ,=+-"
HIDDEN = "".join(chr(0xE000 + place) for place in range(len(SPECIAL)))
MASK, UNMASK = str.maketrans(SPECIAL, HIDDEN), str.maketrans(HIDDEN, SPECIAL)
QUOTING = {"str", "nrstr", "quote", "nrquote", "bquote", "nrbquote"}
# An innermost call: "%scan(a b, 2)" or "%sysfunc(countw(a b))".
FUNCTION = re.compile(r"%(?:q?sysfunc\(\s*+(\w++)\(([^()%]*+)\)\s*+\)|(\w++)\s*+\(([^()%]*+)\))", re.I)
DELIMITERS = " \n\t!$%&()*+,-./;<^|"  # of %scan and COUNTW, unless others are given
# "3" or "2 + 1 - 1", but not "2 * 3".
SUM = re.compile(r"[+-]?\d{1,9}(?:[+-]\d{1,9})*")
# "a = b" and "&x ne", but not "a in b".
COMPARISON = re.compile(r"(.*?)(\^=|~=|<=|>=|=|<|>|\b(?:eq|ne|lt|le|gt|ge)\b)(.*)", re.I | re.S)
COMPARISONS = {
    sign: compare
    for signs, compare in {
        "= eq": operator.eq,
        "^= ~= ne": operator.ne,
        "< lt": operator.lt,
        "<= le": operator.le,
        "> gt": operator.gt,
        ">= ge": operator.ge,
    }.items()
    for sign in signs.split()
}
BRACKETS = re.compile(r"\(([^()]*+)\)")
DEEPEST = 8


def unmasked(text: str) -> str:
    return text if text.isascii() else text.translate(UNMASK)


def integer(text: str) -> int | None:
    terms = "".join(text.split())
    return sum(map(int, re.findall(r"[+-]?\d+", terms))) if SUM.fullmatch(terms) else None


@lru_cache(maxsize=5000)
def truth(condition: str) -> bool | None:
    """Takes "Y = Y and (2 > 1)". None for "&x = 1", "a in b" and whatever else only SAS can tell."""
    if re.search(r"[&%|#]|(?i:\bin\b)", condition):
        return None
    for _ in range(DEEPEST):
        if "(" in condition:
            condition = BRACKETS.sub(lambda found: f" {_as_digit(truth(found[1]))} ", condition)
    if re.search("[&()]", condition):
        return None
    for word, combined in ("or", any), ("and", all):
        parts = re.split(rf"(?i)\s{word}\s", condition)
        if len(parts) > 1:
            truths = [truth(part) for part in parts]
            return None if None in truths else combined(truths)
    return _compared(condition.strip())


def _as_digit(verdict: bool | None) -> str:
    return "&" if verdict is None else str(int(verdict))


def _compared(condition: str) -> bool | None:
    if negated := re.fullmatch(r"(?is)(?:not\s|\^(?!=))(.*)", condition):
        number = integer(negated[1])
        return None if number is None else not number
    if (found := COMPARISON.fullmatch(condition)) is None:
        number = integer(condition)
        return None if number is None else bool(number)
    left, sign, right = found.groups()
    if re.search(r"[=<>*/]", left + right):
        return None
    compare, first, second = COMPARISONS[sign.lower()], integer(left), integer(right)
    if first is not None and second is not None:
        return bool(compare(first, second))
    return bool(compare(unmasked(left).strip(), unmasked(right).strip()))


def _words(text: str, delimiters: str = "") -> list[str]:
    return re.findall(f"[^{re.escape(delimiters or DELIMITERS)}]+", text)


def _whole(text: str) -> int:
    if (number := integer(text)) is None:
        raise ValueError(text)
    return number


def _scan(text: str, place: str, delimiters: str = "") -> str:
    words, number = _words(text, delimiters), _whole(place)
    return words[number - 1 if number > 0 else number] if 0 < abs(number) <= len(words) else ""


def _substr(text: str, start: str, length: str = "") -> str:
    rest = text[_whole(start) - 1 :]
    return rest[: _whole(length)] if length else rest


def _eval(text: str, conversion: str = "") -> str:
    number = integer(text)
    return str(number if number is not None and not conversion else _whole(_as_digit(truth(text))))


FUNCTIONS: dict[str, Callable[..., str]] = {
    "scan": _scan,
    "substr": _substr,
    "eval": _eval,
    "sysevalf": _eval,
    "countw": lambda text, delimiters="": str(len(_words(text, delimiters))),
    "length": lambda text: str(len(text)),
    "index": lambda text, part: str(text.find(part) + 1),
    "tranwrd": lambda text, old, new: text.replace(old, new),
    "translate": lambda text, new, old: text.translate(str.maketrans(old, new)),
    "compress": lambda text, unwanted=" ": "".join(char for char in text if char not in unwanted),
    "cats": lambda *parts: "".join(parts),
    "dequote": lambda text: text.strip("\"'"),
}
# These leave an unknown name in sight.
TIDYING: dict[str, Callable[[str], str]] = {"upcase": str.upper, "lowcase": str.lower, "unquote": unmasked}
TIDYING |= dict.fromkeys(["trim", "left", "strip", "cmpres", "compbl"], lambda text: " ".join(text.split()))


@lru_cache(maxsize=5000)  # a study's programs run the same macros
def evaluated(text: str) -> str:
    """Takes "%upcase(%scan(ae dm, 2))". Leaves "%sysfunc(today())", and gives "&scan." for "%scan(&unknown, 2)"."""
    for _ in range(DEEPEST):
        before, text = text, FUNCTION.sub(_result, text)
        if text == before or "%" not in text:
            break
    return text


def _result(found: re.Match[str]) -> str:
    name, text = (found[1] or found[3]).lower(), found[2] or found[4] or ""
    if name in QUOTING and found[3]:
        return text.translate(MASK)
    name = name.removeprefix("q")
    if name in TIDYING:
        return TIDYING[name](text.strip())
    if name not in FUNCTIONS:
        return found[0]
    if "&" in text:
        return f"&{name}."
    try:
        return FUNCTIONS[name](*(unmasked(argument.strip()) for argument in text.split(",")))
    except (TypeError, ValueError):  # other arguments than those that are known here
        return f"&{name}."
