"""The unit that a PARAM carries in its name."""

import re
from collections.abc import Container

BRACKETED = re.compile(r"\s*(?:\((?P<round>(?:[^()]|\([^()]*\))+)\)|\[(?P<square>[^\[\]]+)\])")
LAST_WORD = re.compile(r"(?:,|\sin)?\s+(?P<word>[^\s()]+/[^\s()]+|%)$")
METRIC = r"(?:[fpnuµμmcdk]|mc)?(?:g|l|mol|eq|m|i?u|kat|osm|s|sec|v|pa|cal|hz)"
OTHERS = (
    r"%|[°º]?[cf]|deg(?:rees?)?[cf]?|celsius|fahrenheit|mmhg|cmh|hg|bpm|beats|breaths|cells|copies|lbs?|oz|in|inch(?:es)?"
    r"|ft|min(?:ute)?s?|h|hrs?|hours?|days?|weeks?|months?|years?|gi|ti|thou|mill|hpf|lpf|fraction|percent|x|e|per"
)
UNIT_WORD = re.compile(f"{METRIC}|{OTHERS}")
PER_VOLUME = re.compile(r"\S+/[uµμmd]?l")


def split_unit(param: str, known: Container[str] = ()) -> tuple[str, str]:
    """`Glucose (mmol/L)` is Glucose in mmol/L. `Glucose (Fasting)` and `ADAS-Cog(11)` have no unit.

    `known` holds the units that the dataset's unit variables use, in lower case.
    """
    for found in reversed(list(BRACKETED.finditer(param))):
        inside = (found["round"] or found["square"]).strip()
        if _is_unit(inside, known):
            return param[: found.start()] + param[found.end() :], inside
    if (last := LAST_WORD.search(param)) and _is_unit(last["word"], known):
        return param[: last.start()], last["word"]
    return param, ""


def _is_unit(text: str, known: Container[str]) -> bool:
    text = text.lower()
    if text in known or PER_VOLUME.fullmatch(text):
        return True
    words = re.findall(r"[^\d\s/*^.²³-]+", re.sub(r"\(\w+\)", "", text))
    is_item_number = bool(re.fullmatch(r"\d+\s*\w+|\w+\s+\d+", text))  # (2 hours) and (Day 1) say when
    return bool(words) and not is_item_number and all(map(UNIT_WORD.fullmatch, words))
