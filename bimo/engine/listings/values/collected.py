"""ADLB, ADVS and ADEG against their SDTM domains: the results as collected, and the records that ADaM lacks."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from bimo.engine.listings.values.results import ROUNDING
from bimo.engine.listings.values.texts import first_filled, for_each_row
from bimo.engine.listings.values.units import split_unit
from bimo.engine.study.records import Derivation, Records
from bimo.engine.study.study_data import StudyData
from submissions.engine.text import plain
from submissions.formats.datasets.model import Type, Variable

DOMAINS = ("LB", "VS", "EG")
AS_COLLECTED = ("ORRES", "ORRESU", "ORNRLO", "ORNRHI", "NRIND", "CLSIG")
IN_ADAM = "IN_ADAM"


class _Tests:
    """What identifies each record of a dataset, whether SDTM or ADaM."""

    def __init__(self, records: Records, domain: str):
        self.records, self.domain = records, domain
        self.subject = records.ids.to_numpy(dtype=object)

    def text(self, *patterns: str) -> np.ndarray:
        names = (pattern.replace("--", self.domain) for pattern in patterns)
        return self.records.text_of(*names).to_numpy(dtype=object)

    def number(self, *patterns: str) -> np.ndarray:
        codes, distinct = pd.factorize(self.text(*patterns))
        return np.asarray(pd.to_numeric(distinct, errors="coerce"), dtype=float)[codes]

    @cached_property
    def sequence(self) -> np.ndarray:
        is_from_domain = for_each_row(lambda source: source.upper()[:2] in ("", self.domain), self.text("SRCDOM"))
        return first_filled([self.text("--SEQ"), np.where(is_from_domain.astype(bool), self.text("SRCSEQ"), "")])

    @cached_property
    def code(self) -> np.ndarray:
        return for_each_row(plain, self.text("--TESTCD", "PARAMCD"))

    @cached_property
    def name(self) -> np.ndarray:
        return for_each_row(lambda test: plain(split_unit(test)[0]), self.text("--TEST", "PARAM"))

    @cached_property
    def day(self) -> np.ndarray:
        return for_each_row(lambda date: date[:10], self.text("--DTC", "ADT", "ADTM"))

    @cached_property
    def is_observed(self) -> np.ndarray:
        return np.asarray(self.text("DTYPE") == "")


class _Join(NamedTuple):
    rows: np.ndarray  # for each ADaM record, the SDTM record of its subject and sequence number
    is_same_record: np.ndarray
    is_same_result: np.ndarray


def _join(adam: _Tests, sdtm: _Tests) -> _Join:
    """Takes LBSEQ 2 of GLUC in both. Leaves LBSEQ 2 of another test or day, as after a renumbering."""
    keys = pd.Index(sdtm.subject + "\t" + sdtm.sequence)
    usable = np.flatnonzero(~keys.duplicated(keep=False) & (sdtm.sequence != ""))
    found = keys[usable].get_indexer(pd.Index(adam.subject + "\t" + adam.sequence))
    rows = np.append(usable, 0)[found]

    def agree(ours: np.ndarray, theirs: np.ndarray) -> np.ndarray:
        return np.asarray((ours != "") & (ours == theirs[rows]))

    value, standard = adam.number("AVAL", "--STRESN"), sdtm.number("--STRESN", "--STRESC")[rows]
    same_value = np.isclose(value, standard, rtol=ROUNDING, atol=0)
    same_value |= np.isclose(value, sdtm.number("--ORRES")[rows], rtol=ROUNDING, atol=0)
    other_value = ~same_value & ~np.isnan(value) & ~np.isnan(standard)
    word = for_each_row(str.upper, adam.text("--ORRES"))
    other_value |= (word != "") & (word != for_each_row(str.upper, sdtm.text("--ORRES"))[rows])
    same_test = agree(adam.code, sdtm.code) | agree(adam.name, sdtm.name)
    other_day = for_each_row(_days_differ, adam.day, sdtm.day[rows]).astype(bool)
    is_same = (found >= 0) & adam.is_observed & ~other_day & (same_test | (same_value & (value != 0)))
    return _Join(rows, is_same, is_same & ~other_value)


def _days_differ(ours: str, theirs: str) -> bool:
    return not (ours.startswith(theirs) or theirs.startswith(ours))


def _analysis_names(data: StudyData, domain: str) -> list[str]:
    return [name for name in data.library.names if name.startswith(f"AD{domain}")]


def sdtm_names(data: StudyData, domain: str) -> list[str]:
    return [domain] if domain in data else data.library.parts_of(domain)


def _read(data: StudyData, names: list[str], domain: str) -> list[_Tests]:
    return [_Tests(records, domain) for records in map(data.peek, names) if records]


def _as_collected(records: Records) -> list[Variable]:
    domain = records.name[2:4]
    adam = _Tests(records, domain)
    found: dict[str, np.ndarray] = {}
    labels: dict[str, str] = {}
    for sdtm in _read(records.study, sdtm_names(records.study, domain), domain):
        join, source = _join(adam, sdtm), sdtm.records.dataset
        for name in filter(source.has, (domain + ending for ending in AS_COLLECTED)):
            found[name] = np.where(join.is_same_result, sdtm.text(name)[join.rows], found.get(name, ""))
            labels[name] = source.variable(name).label
    return [
        Variable(name, labels[name], Type.TEXT, pd.Series(values, dtype="str"))
        for name, values in found.items()
        if (values != "").any()
    ]


def _in_adam(records: Records) -> list[Variable]:
    domain = records.name[:2]
    sdtm, is_held = _Tests(records, domain), np.zeros(len(records), dtype=bool)
    analysis_names = _analysis_names(records.study, domain) if len(records) else []
    for adam in _read(records.study, analysis_names, domain):
        join = _join(adam, sdtm)
        is_held[join.rows[join.is_same_record]] = True
        is_held |= _held_by_test_and_day(adam, adam.is_observed & ~join.is_same_record, sdtm, ~is_held)
    return [Variable(IN_ADAM, "In the Analysis Data", Type.TEXT, pd.Series(np.where(is_held, "Y", "N"), dtype="str"))]


def _held_by_test_and_day(adam: _Tests, is_unjoined: np.ndarray, sdtm: _Tests, is_open: np.ndarray) -> np.ndarray:
    """With no sequence number to go by: ADaM has as many records of that subject, test and day."""
    is_held = np.zeros(len(is_open), dtype=bool)
    if not is_unjoined.any() or not is_open.any():
        return is_held
    days = sdtm.day if (adam.day != "").any() else ""
    for ours, theirs in [(adam.code, sdtm.code), (adam.name, sdtm.name)]:
        in_adam = pd.Series((adam.subject + "\t" + ours + "\t" + adam.day)[is_unjoined & (ours != "")]).value_counts()
        keys = pd.Series((sdtm.subject + "\t" + theirs + "\t" + days)[is_open])
        is_held[is_open] |= (keys.map(in_adam) >= keys.map(keys.value_counts())).to_numpy()
    return is_held


def _explain(records: Records) -> str:
    return f"{records.name} is joined to its SDTM or ADaM counterpart by subject and sequence number."


def link_to_sdtm(data: StudyData) -> None:
    """Put LBORRES and its kin within reach of an ADLB that lacks them, and IN_ADAM within reach of LB."""
    for domain in DOMAINS:
        analysis, sdtm = tuple(_analysis_names(data, domain)), tuple(sdtm_names(data, domain))
        collected = Derivation(analysis, tuple(domain + ending for ending in AS_COLLECTED), _as_collected, _explain)
        if analysis and sdtm and collected not in data.derivations:
            data.add_derivations(collected, Derivation(sdtm, (IN_ADAM,), _in_adam, _explain))


def lacking_in_adam(data: StudyData, name: str) -> list[str]:
    """The subject of each record of this SDTM dataset that is not found in the domain's ADaM datasets."""
    if not _analysis_names(data, name[:2]):
        return []
    records = data.peek(name)
    if not records:
        return []
    in_adam = records.derived(IN_ADAM)
    return records.ids[in_adam.values == "N"].tolist() if in_adam else []
