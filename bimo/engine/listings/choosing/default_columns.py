"""A default listing's Columns and Sort, in the spec's own words, from the variables that its dataset has."""

import re
from fnmatch import fnmatchcase

from bimo.engine.listings.choosing.columns import OR_ELSE, TOGETHER
from bimo.engine.listings.choosing.templates import Template
from bimo.engine.listings.values.texts import Names
from bimo.engine.listings.values.worked_out import DIFFERENCE, WORKED_OUT
from bimo.engine.spec.rules import shipped
from bimo.engine.study.records import SUBJECTS, Records
from bimo.engine.study.study_data import StudyData
from submissions.engine.findings import Refusal
from submissions.engine.text import natural
from submissions.formats.datasets.model import Type

OTHER_POPULATIONS = "other populations"


class DefaultLayouts:
    """Several listings show one dataset, and what is learnt of its variables serves them all."""

    def __init__(self, data: StudyData):
        self._data = data
        self._variables: dict[Records, _Variables] = {}

    def cells(self, template: Template, dataset: str) -> dict[str, str]:
        """Columns and Sort. Nothing for a dataset that is absent or broken, which its listing reports."""
        if not dataset:
            return {}
        try:
            records = self._data[dataset]
        except Refusal:
            return {}
        if records not in self._variables:
            self._variables[records] = _Variables(records)
        variables = self._variables[records]
        columns = _columns(template, variables)
        sort = [_expression(pattern, variables) for pattern in template.sort.split()]
        return {
            "Columns": ", ".join(f'{expression}="{label}"' for expression, label in columns.items()),
            "Sort": " ".join(["USUBJID", *filter(None, sort)]),
        }


class _Variables:
    """Which of a dataset's variables are worth a column."""

    def __init__(self, records: Records):
        self.records, self.names = records, Names(records)
        self._has_values: dict[str, bool] = {}

    def has_values(self, name: str) -> bool:
        if name not in self._has_values:
            try:
                self._has_values[name] = not len(self.records) or not self.records.distinct(name)[0].is_empty
            except Refusal as refusal:  # a broken SUPP-- must not stop its parent's listing
                self.records.study.findings.add(refusal.finding)
                return False
        return self._has_values[name]

    def is_code(self, name: str) -> bool:
        """AERELN is only AEREL as a number."""
        return name.endswith("N") and self.records.variable(name).type == Type.NUMBER


def _columns(template: Template, variables: _Variables) -> dict[str, str]:
    """Each expression with its heading."""
    columns = {"USUBJID": "Subject"}
    for column in template.columns:
        if column == OTHER_POPULATIONS:
            for flag, label in _population_flags(variables).items():
                columns.setdefault(flag, label)
            continue
        pattern, label = column.split("=")
        expression = _expression(pattern, variables)
        if expression not in ("", DIFFERENCE):
            columns.setdefault(expression, label)
    has_several_for_a_subject = variables.records.name not in (SUBJECTS, "ADSL", "DM")
    if has_several_for_a_subject and not any(DIFFERENCE in expression for expression in columns):
        columns[DIFFERENCE] = "Told Apart By"
    return columns


def _population_flags(variables: _Variables) -> dict[str, str]:
    """ADSL's, each with its heading. Takes PKFL, and any flag labelled `Evaluable Population`. Leaves DTHFL."""
    evidence, study = shipped("listings.toml")["populations"], variables.records.study
    if "ADSL" not in study:
        return {}
    adsl, flags = study["ADSL"].dataset, {}
    for name in adsl.types:
        label = adsl.labels.get(name, "")
        is_population = re.fullmatch(evidence["names"], name) or re.search(evidence["labels"], label, re.I)
        if is_population and name.endswith("FL") and variables.has_values(name):
            flags[name] = re.sub(r"(?i)( population)?( flag)?$", "", label).replace('"', "'") or name
    return flags


def _expression(pattern: str, variables: _Variables) -> str:
    """Of alternatives with |, the first that has a source."""
    for alternative in pattern.split("|"):
        parts = [found for part in alternative.split(TOGETHER) for found in _parts(part, variables)]
        if parts:
            return TOGETHER.join(parts)
    return ""


def _parts(pattern: str, variables: _Variables) -> list[str]:
    if "*" in pattern:  # one part for each drug
        matching = sorted((name for name in variables.names.of_record if fnmatchcase(name, pattern)), key=natural)
        return [name for name in matching if variables.has_values(name) and not variables.is_code(name)]
    sources = [source for name in pattern.split(OR_ELSE) for source in _sources(name, variables)]
    return [OR_ELSE.join(sources)] if sources else []


def _sources(name: str, variables: _Variables) -> list[str]:
    """The name, with -- spelled out, if it would print anything."""
    if name not in WORKED_OUT:
        return list(filter(variables.has_values, variables.names.present(name)))
    needs = WORKED_OUT[name].needs
    can_be_worked_out = not needs or any(map(variables.has_values, variables.names.present(*needs)))
    return [name] if can_be_worked_out else []
