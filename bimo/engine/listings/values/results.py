"""Each record's result with its unit, range, flag and change, all from one family of variables."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from bimo.engine.listings.values.texts import Texts, factorized, first_filled, for_each_row
from bimo.engine.listings.values.units import split_unit
from submissions.engine.text import plain

ROUNDING = 0.005  # two numbers this close, relatively, are one measurement
ANALYSIS_FLAG = "(analysis) The flag is that of the analysis value, which is in another unit or has another range."
OTHER_UNIT = "A range or a change that the data gives only in another unit than the result's is not shown."


class Variables(NamedTuple):
    """The names of one family."""

    result: tuple[str, ...]
    unit: tuple[str, ...]
    low: tuple[str, ...]
    high: tuple[str, ...]
    changes: tuple[str, ...] = ()

    @property
    def on_its_scale(self) -> tuple[str, ...]:
        return self.unit + self.low + self.high + self.changes


COLLECTED = Variables(("--ORRES",), ("--ORRESU",), ("--ORNRLO",), ("--ORNRHI",))
STANDARD = Variables(("--STRESC", "--STRESN"), ("--STRESU",), ("--STNRLO",), ("--STNRHI",))
ANALYSIS = Variables(("AVALC", "AVAL"), ("AVALU",), ("ANRLO", "A1LO"), ("ANRHI", "A1HI"), ("BASE", "CHG"))
FAMILIES = (COLLECTED, STANDARD, ANALYSIS)


@dataclass(frozen=True)
class Family:
    """One family's values, for each record."""

    variables: Variables
    result: np.ndarray
    number: np.ndarray
    unit: np.ndarray
    low: np.ndarray
    high: np.ndarray

    @cached_property
    def unit_key(self) -> np.ndarray:
        return for_each_row(lambda unit: "".join(unit.lower().split()), self.unit)

    def same_number(self, other: "Family") -> np.ndarray:
        return np.isclose(self.number, other.number, rtol=ROUNDING, atol=0)

    def same_unit(self, other: "Family") -> np.ndarray:
        return np.asarray((self.unit != "") & (self.unit_key == other.unit_key))

    def same_scale(self, other: "Family") -> np.ndarray:
        """Whether the other's unit and range hold for this result. Zero is zero in any unit, so it proves nothing."""
        is_telling = (self.number != 0) | (self.unit == "")
        return np.asarray(self.same_unit(other) | ((self.number == other.number) & is_telling))


class NormalRange(NamedTuple):
    low: np.ndarray
    high: np.ndarray


class Results:
    """As collected where the record has that, else standard, else analysis. A derived record is always analysis."""

    def __init__(self, texts: Texts):
        self.texts = texts
        unit_names = texts.names.present(*(name for family in FAMILIES for name in family.unit))
        known = {unit.lower() for name in unit_names for unit in set(texts.of(name).tolist())}
        self.param = texts.first("PARAM")
        self.param_name = for_each_row(lambda param: split_unit(param, known)[0], self.param)
        self.param_unit = for_each_row(lambda param: split_unit(param, known)[1], self.param)
        self.families = [self._family(variables) for variables in FAMILIES]
        self.collected, self.standard, self.analysis = self.families
        is_source = ~self._is_derived()
        self.is_collected = is_source & (self.collected.result != "")
        self.is_standard = is_source & ~self.is_collected & (self.standard.result != "")
        self.is_analysis = ~self.is_collected & ~self.is_standard
        self.printed = Family(
            ANALYSIS,
            result=self._choose([family.result for family in self.families]),
            number=self._choose([family.number for family in self.families]),
            unit=self._choose([family.unit for family in self.families]),
            low=self._choose([family.low for family in self.families]),
            high=self._choose([family.high for family in self.families]),
        )
        self.has_result = self.printed.result != ""

    def _family(self, variables: Variables) -> Family:
        first = self.texts.first
        result, unit = first(*variables.result), first(*variables.unit)
        number = _numbers(first(*reversed(variables.result)))
        if variables is ANALYSIS:
            unit = first_filled([unit, self.param_unit])
            if self.texts.names.present("AVALC"):
                result = for_each_row(_text_and_number, first("AVALC"), first("AVAL"))
        return Family(variables, result, number, unit, first(*variables.low), first(*variables.high))

    def _is_derived(self) -> np.ndarray:
        """Marked so, or with an AVAL that is not its source's result, as a ratio that carries the LBORRES of its ALT.

        An AVAL that is only the collected result in another unit is not derived.
        """
        first, analysis = self.texts.first, self.analysis
        is_marked = (first("DTYPE") != "") | (for_each_row(str.upper, first("PARAMTYP")) == "DERIVED")
        is_new_number = (
            ~np.isnan(analysis.number) & ~analysis.same_number(self.collected) & ~analysis.same_number(self.standard)
        )
        is_no_conversion = ~np.isnan(self.standard.number) | (
            ~np.isnan(self.collected.number) & analysis.same_unit(self.collected)
        )
        is_other_test = for_each_row(
            _is_other_test, first("PARAMCD"), first("--TESTCD"), self.param_name, first("--TEST")
        ).astype(bool)
        has_analysis = bool(self.texts.names.present(*ANALYSIS.result))
        return np.asarray((is_marked & has_analysis) | (is_new_number & (is_no_conversion | is_other_test)))

    def _choose(self, values: list[np.ndarray]) -> np.ndarray:
        collected, standard, analysis = values
        return np.where(self.is_collected, collected, np.where(self.is_standard, standard, analysis))

    def test(self) -> np.ndarray:
        """Without the unit in PARAM, which may not be the result's."""
        first = self.texts.first
        is_only_unit = self.is_standard & (self.unit() == "") & (self.analysis.result == "")
        param = np.where(is_only_unit, self.param, self.param_name)
        is_converted = self.is_collected & ~self.printed.same_scale(self.analysis)
        as_collected = np.where(is_converted & (self.param_unit == ""), first("--TEST"), "")
        return first_filled([as_collected, param, first("--TEST", "PARAMCD", "--TESTCD")])

    def result(self) -> np.ndarray:
        first = self.texts.first
        if not self.texts.names.present("--STAT", "--REASND"):
            return self.printed.result
        return for_each_row(_with_status, self.printed.result, first("--STAT"), first("--REASND"))

    def unit(self) -> np.ndarray:
        others = [np.where(self.printed.same_scale(family), family.unit, "") for family in self.families]
        return np.where(self.has_result, first_filled([self.printed.unit, *others]), "")

    @cached_property
    def normal_range(self) -> NormalRange:
        """Both ends from one family: the result's, else one on the same scale."""
        low, high = self.printed.low, self.printed.high
        is_elsewhere = np.zeros(len(low), dtype=bool)
        for family in self.families:
            is_taken = (low == "") & (high == "") & self.printed.same_scale(family)
            low, high = np.where(is_taken, family.low, low), np.where(is_taken, family.high, high)
            is_elsewhere |= (family.low != "") | (family.high != "")
        self.texts.explain(OTHER_UNIT, self.has_result & is_elsewhere & (low == "") & (high == ""))
        return NormalRange(np.where(self.has_result, low, ""), np.where(self.has_result, high, ""))

    @cached_property
    def _is_on_analysis_scale(self) -> np.ndarray:
        return np.asarray(self.is_analysis | self.printed.same_scale(self.analysis))

    def flag(self) -> np.ndarray:
        of_source, of_analysis = self.texts.first("--NRIND"), self.texts.first("ANRIND")
        flags = np.where(self.is_analysis, of_analysis, first_filled([of_source, of_analysis]))
        low, high = self.normal_range
        is_its_range = self._is_on_analysis_scale & (low == self.analysis.low) & (high == self.analysis.high)
        is_borrowed = ~self.is_analysis & (of_source == "") & (of_analysis != "") & ~is_its_range
        self.texts.explain(ANALYSIS_FLAG, is_borrowed)
        flags[is_borrowed] += " (analysis)"
        is_copied = self.is_analysis & (flags == "") & (self.texts.first("DTYPE", "PARAMTYP") == "")
        has_no_source = (self.collected.result == "") & (self.standard.result == "")
        return np.where(is_copied & has_no_source, of_source, flags)

    def on_analysis_scale(self, name: str) -> np.ndarray:
        """BASE or CHG, where the printed result is in their unit."""
        values = self.texts.first(name)
        self.texts.explain(OTHER_UNIT, (values != "") & ~self._is_on_analysis_scale)
        return np.where(self._is_on_analysis_scale, values, "")

    def source_result(self) -> np.ndarray:
        """The result with its unit, to stand beside AVAL."""
        adds_something = self.is_collected | (self.is_standard & (self.analysis.result == ""))
        with_unit = for_each_row(lambda *words: " ".join(words).strip(), self.printed.result, self.unit())
        shown = np.where(adds_something, with_unit, "")
        return for_each_row(_with_status, shown, self.texts.first("--STAT"), self.texts.first("--REASND"))


def _numbers(cells: np.ndarray) -> np.ndarray:
    codes, distinct = factorized(cells)
    return np.asarray(pd.to_numeric(distinct, errors="coerce"), dtype=float)[codes]


def _text_and_number(text: str, number: str) -> str:
    """`No change (4)`, but `5.50` alone where AVAL is 5.5."""
    if not text or not number:
        return text or number
    try:
        says_the_same = abs(float(text) - float(number)) <= ROUNDING * abs(float(number))
    except ValueError:
        says_the_same = text == number
    return text if says_the_same else f"{text} ({number})"


def _is_other_test(parameter_code: str, test_code: str, parameter: str, test: str) -> bool:
    pairs = [pair for pair in [(parameter_code, test_code), (parameter, test)] if all(pair)]
    return bool(pairs) and all(plain(ours) != plain(theirs) for ours, theirs in pairs)


def _with_status(result: str, status: str, reason: str) -> str:
    """`NOT DONE: Hemolyzed`, in parentheses if there is a result all the same."""
    if reason and not status and not result:
        status = "NOT DONE"
    not_done = ": ".join(filter(None, [status, reason]))
    return f"{result} ({not_done})" if result and not_done else result or not_done
