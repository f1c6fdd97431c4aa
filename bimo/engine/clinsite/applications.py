"""The study's IND, NDA, BLA and supplement numbers, and its other administrative answers."""

import re

from bimo.engine.study.model import APPLICATIONS, Study
from bimo.engine.study.phrases import ANSWERS
from submissions.checks.applications import application_number
from submissions.engine.findings import Location

# FDA's numbers have six digits. The oldest are written without their leading zeros.
FEWEST_DIGITS = {"IND": 4, "NDA": 4, "BLA": 6, "SUPPNUM": 1}
EXAMPLES = {"IND": "123456", "NDA": "212345", "BLA": "761234", "SUPPNUM": "12"}
CHECKED = (*APPLICATIONS, "UNDERIND", "SPONCNT")


def checked(variable: str, text: str, study: Study) -> str:
    """The value as clinsite holds it. Nothing, with an error, for what cannot be one."""
    if not text:
        return ""
    if variable == "UNDERIND":
        answer = ANSWERS.get(text.lower())
        if answer is None:
            return _refused(variable, text, "Write Y or N.", study)
        return "Y" if answer else "N"
    if variable == "SPONCNT":
        is_count = re.fullmatch(r"[1-9]\d?", text)
        return text if is_count else _refused(variable, text, "Write 1, unless the study changed hands.", study)
    digits = application_number(variable, text)
    if digits is None:
        return _refused(variable, text, f"Write one number of at most six digits, as {EXAMPLES[variable]}.", study)
    is_too_short = len(digits) < FEWEST_DIGITS[variable]
    is_all_zeros = variable != "SUPPNUM" and not digits.strip("0")
    if is_too_short or is_all_zeros:
        message = f"{variable} is {digits}, where FDA's numbers have six digits."
        remedy = "Compare it with FDA's letter, and correct the study's details or the spec."
        study.findings.warning("clinsite.application-doubtful", message, _place(variable, study), remedy)
    return digits


def check_together(rows: list[dict[str, object]], study: Study) -> None:
    def given(variable: str) -> set[str]:
        return {str(row.get(variable) or "") for row in rows} - {""}

    applications = given("NDA") | given("BLA")
    doubts = []
    if given("NDA") and given("BLA"):
        doubts.append("both an NDA and a BLA number are given")
    if given("SUPPNUM") and not applications:
        doubts.append("a supplement number is given, with no NDA or BLA")
    if given("IND") & applications:
        doubts.append("the IND has the application's number")
    if doubts:
        remedy = "Correct the study's details, or the spec."
        study.findings.warning("clinsite.application-doubtful", "The numbers do not fit", remedy=remedy, items=doubts)


def _place(variable: str, study: Study) -> Location:
    rule = study.rule(variable)
    return rule.at if rule and rule.at.file else Location(variable=variable)


def _refused(variable: str, text: str, remedy: str, study: Study) -> str:
    message = f"{variable} is left missing: “{text}” cannot be its value."
    study.findings.error("spec.note", message, _place(variable, study), remedy)
    return ""
