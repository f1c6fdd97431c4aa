"""Programming Notes: a constant, a value, or the records to count."""

import re
from collections.abc import Container
from dataclasses import dataclass

from submissions.formats.conditions.grammar import straighten, variables_in

NAME = r"[A-Za-z_]\w*"
# `ADSL.TRT01P` and `ADAE when AESER="Y"`; not `Acme Pharma`.
REFERENCE = re.compile(
    rf"(?P<library>(?:ADaM|SDTM)\.)?(?P<dataset>{NAME})(?:\.(?P<variable>{NAME}))?"
    r"(?:\s+(?:when|where)\b\s*(?P<where>.*))?",
    re.I | re.S,
)
# `ADSL.SAFFL="Y"`; not `SAFFL="Y"`, which names no dataset.
BARE_CONDITION = re.compile(
    rf"(?:(?:ADaM|SDTM)\.)?(?P<dataset>{NAME})\.{NAME}\s*(?:[=<>^~]|\s(?:eq|ne|in|is|not)\b)", re.I
)
CDISC_NAME = re.compile(r"AD[A-Z0-9]{2,6}|SUPP[A-Z]{2,4}|DM|TS|DS|AE|DV|EX")


@dataclass(frozen=True)
class Note:
    constant: str | None = None
    dataset: str = ""
    variable: str = ""
    where: str = ""

    @property
    def names_records(self) -> bool:
        """`ADAE when AESER="Y"` does, so it gives a count. `ADSL.TRT01P` names a value."""
        return bool(self.dataset) and not self.variable

    @property
    def tested(self) -> list[str]:
        """The variables in its condition."""
        return variables_in(self.where) if self.where else []


def parse_note(text: str, datasets: Container[str], counts: bool = False) -> Note:
    """`counts` says that records are expected, so a lone name is a dataset and not a constant."""
    text = text.strip()
    if text == ".":
        return Note(constant="")
    if quoted := re.fullmatch(r'"([^"]*)"', straighten(text)):
        return Note(constant=quoted[1])
    reference = REFERENCE.fullmatch(text)
    if reference and (counts or _is_meant_as_reference(reference, datasets)):
        where = reference["where"]
        if where == "":  # "when" and nothing more is a mistake, which the condition's parser will report
            where = "("
        variable = reference["variable"] or ""
        return Note(dataset=reference["dataset"].upper(), variable=variable.upper(), where=where or "")
    condition = BARE_CONDITION.match(text)
    if counts and condition:
        return Note(dataset=condition["dataset"].upper(), where=text)
    return Note(constant=text)


def _is_meant_as_reference(reference: re.Match[str], datasets: Container[str]) -> bool:
    """`ADSL.SITEID` and `SDTM.XX` are. `Acme.Inc` and `Acme` are constants."""
    if reference["library"]:
        return True
    dataset = reference["dataset"].upper()
    is_a_dataset = dataset in datasets or bool(CDISC_NAME.fullmatch(dataset))
    has_condition = reference["where"] is not None
    return bool(reference["variable"]) and (is_a_dataset or has_condition)
