"""From rows to the dataset that a transport file can hold."""

import textwrap

import numpy as np
import pandas as pd

from bimo.engine.clinsite.rows import Row
from bimo.engine.spec.layouts import Layout, LayoutVariable
from submissions.engine.findings import Findings, Location
from submissions.engine.text import number_text, tidy, to_ascii
from submissions.formats.datasets.model import STR, Dataset, Type, Variable
from submissions.formats.datasets.xport import VALUE_LENGTH

FILE = "clinsite.xpt"
LABEL = "Summary-Level Clinical Site Dataset"


def clinsite_dataset(rows: list[Row], layout: Layout, findings: Findings) -> Dataset:
    if "STREET1" in layout:
        rows = [_street_run_on(row, findings) for row in rows]
    variables = []
    for variable in layout.variables:
        values = [row.get(variable.meaning) for row in rows]
        if variable.type == Type.TEXT:
            series = pd.Series([_text(value, variable.name, findings) for value in values], dtype=STR)
        else:
            series = pd.Series([_number(value, variable, findings) for value in values], dtype="float64")
        variables.append(Variable(variable.name, variable.label, variable.type, series))
    return Dataset.of(variables, FILE, "CLINSITE", LABEL)


def _street_run_on(row: Row, findings: Findings) -> Row:
    """A street that is too long for STREET goes on in STREET1, parted between words."""
    street = _ascii(row.get("STREET") or "", "STREET", findings)
    if len(street) <= VALUE_LENGTH:
        return row
    first = textwrap.wrap(street, VALUE_LENGTH, break_on_hyphens=False)[0]
    return row | {"STREET": first, "STREET1": f"{street[len(first) :]} {row.get('STREET1') or ''}".strip()}


def _ascii(text: str, name: str, findings: Findings) -> str:
    text = tidy(text)
    if text.isascii():
        return to_ascii(text)
    written = tidy(to_ascii(text))
    message = "A transport file holds ASCII only, so these are transliterated"
    findings.note("clinsite.transliterated", message, Location(FILE), items=[f"{name} {text} → {written}"])
    return written


def _text(value: object, name: str, findings: Findings) -> str:
    written = number_text(value) if isinstance(value, int | float) else str(value or "")
    text = _ascii(written, name, findings)
    if len(text) > VALUE_LENGTH:
        message = f"{name} takes {VALUE_LENGTH} characters at most, so the end is missing from"
        findings.error(
            "clinsite.too-long",
            message,
            Location(FILE, variable=name),
            "Give a shorter text in the spec or the FDF.",
            [text],
        )
    return text[:VALUE_LENGTH]


def _number(value: object, variable: LayoutVariable, findings: Findings) -> float:
    if value is None or value == "":
        return np.nan
    number = pd.to_numeric(value.replace(",", "") if isinstance(value, str) else value, errors="coerce")
    if isinstance(value, str) and not np.isfinite(number):
        message = f"{variable.name} is a number, and is left missing in place of"
        findings.error(
            "clinsite.not-a-number", message, Location(FILE, variable=variable.name), "Give digits only.", [value]
        )
        return np.nan
    return float(number)
