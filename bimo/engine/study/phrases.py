"""Classing the data's words by whole phrases. What no phrase matches is unknown."""

import re
import tomllib
import unicodedata
from enum import StrEnum
from functools import cache, lru_cache
from importlib.resources import files
from typing import Any

CLAUSE_BREAK = re.compile(r"[:;,/|()\[\]]|\s[-–—]+\s?|[-–—]+\s")
ANSWERS = {"y": True, "yes": True, "true": True, "1": True, "n": False, "no": False, "false": False, "0": False}


class Importance(StrEnum):
    IMPORTANT = "Important"
    NOT_IMPORTANT = "Not important"
    UNKNOWN = "Unknown"


class ArmClass(StrEnum):
    ARM = "Treatment arm"
    SCREENED = "No arm"
    RUN_IN = "No arm: run-in only"


@cache
def shipped(name: str) -> dict[str, Any]:
    return tomllib.loads((files("bimo.engine") / "data" / name).read_text("utf-8"))


def words_of(text: str, table: str = "") -> str:
    filler = shipped("phrases.toml")[table]["filler"].split() if table else []
    words = re.findall(r"[^\W_]+", unicodedata.normalize("NFKC", text).casefold())
    return " ".join(word for word in words if word not in filler)


@lru_cache(maxsize=10_000)
def says(text: str, table: str, meaning: str) -> bool:
    """Whether the whole text is one of the phrases for that meaning."""
    words = words_of(text, table)
    return any(re.fullmatch(phrase, words) for phrase in shipped("phrases.toml")[table][meaning])


@lru_cache(maxsize=10_000)
def arm_class(arm: str) -> ArmClass:
    """`Run-in Failure` and `Screened Only` are no arms. `Renal Failure` and `No Treatment` are."""
    if says(arm, "arm", "run_in"):
        return ArmClass.RUN_IN
    is_all_filler = bool(words_of(arm)) and not words_of(arm, "arm")  # an arm may be called "Patients"
    return ArmClass.SCREENED if says(arm, "arm", "screened") and not is_all_filler else ArmClass.ARM


@lru_cache(maxsize=10_000)
def importance_of(grade: str) -> Importance:
    """`Major`, `Non - Important` and `MINOR: visit window` are grades. `Major surgery` and `Major/Minor` are not."""
    found = {_importance_of_phrase(clause) for clause in _clauses(grade)} - {Importance.UNKNOWN}
    return found.pop() if len(found) == 1 else Importance.UNKNOWN


def _clauses(grade: str) -> list[str]:
    """A negation that punctuation parts from its word goes back to it, as in `Non - Major` and `Major: No`."""
    negation = shipped("phrases.toml")["grade"]["negation"]
    clauses: list[str] = []
    for clause in filter(None, (words_of(part, "grade") for part in CLAUSE_BREAK.split(grade))):
        if clauses and re.fullmatch(negation, clauses[-1]):
            clauses[-1] += f" {clause}"
        elif clauses and ANSWERS.get(clause) is False and not clause.isdigit():
            clauses[-1] = f"not {clauses[-1]}"
        else:
            clauses.append(clause)
    return clauses


def _importance_of_phrase(words: str) -> Importance:
    table = shipped("phrases.toml")["grade"]
    if re.fullmatch(table["important"], words):
        return Importance.IMPORTANT
    if re.fullmatch(f"{table['minor']}|({table['negation']}) ?({table['important']})", words):
        return Importance.NOT_IMPORTANT
    return Importance.UNKNOWN
