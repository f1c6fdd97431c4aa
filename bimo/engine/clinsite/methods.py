"""How each variable was derived, in words, for define.xml, the trace and the reviewer's guide."""

from dataclasses import dataclass

from bimo.engine.clinsite.counts import OF_ALL_SUBJECTS, Tally
from bimo.engine.clinsite.efficacy import control_arm, is_zero_for_one, proportion_formula
from bimo.engine.clinsite.endpoints import Endpoint
from bimo.engine.clinsite.rows import ENDPOINT_VARIABLES, comes_from_fdf
from bimo.engine.spec.rules import SUBJECT_COUNTS, Rule, explained
from bimo.engine.study.model import Study
from bimo.engine.study.periods import PLANNED_SEQUENCE
from bimo.engine.study.records import SUBJECTS

FROM_FDF = {
    "FINLDISC": "The sum of the amounts in the financial disclosure workbook over the site's investigator and "
    "sub-investigators.",
    "COUNTRY": "The code of the site's country in the financial disclosure workbook, "
    "else of COUNTRY in the subject data.",
}


@dataclass(frozen=True)
class Method:
    origin: str  # as Define-XML names them
    text: str


GIVEN = Method("Assigned", "Given by the sponsor.")
LEFT_MISSING = Method("Assigned", "Left missing: it was not given, or the data has no source for it.")


def method_of(variable: str, study: Study, tallies: dict[str, Tally], endpoints: list[Endpoint]) -> Method:
    rule = study.rule(variable)
    if tally := tallies.get(variable):
        return Method("Derived", f"{_count(tally, study)} {explained(tally.rule, tally.records)}".strip())
    if variable in ENDPOINT_VARIABLES:
        return _efficacy(variable, study, endpoints)
    if comes_from_fdf(variable, study):
        text = FROM_FDF.get(
            variable, "From the financial disclosure workbook, for the site and its principal investigator."
        )
        return Method("Derived" if variable in FROM_FDF else "Assigned", text)
    return _by_rule(rule, study) if rule else LEFT_MISSING


def _by_rule(rule: Rule, study: Study) -> Method:
    if rule.note.variable == PLANNED_SEQUENCE and "ADSL" in study.data:
        return Method("Derived", f"{rule.text}. {explained(rule, study.data['ADSL'])}")
    if rule.note.variable:
        where = f" when {rule.note.where}" if rule.note.where else ""
        return Method("Predecessor", f"{rule.note.dataset}.{rule.note.variable}{where}")
    return GIVEN if rule.note.constant else LEFT_MISSING


def _count(tally: Tally, study: Study) -> str:
    variable, note = tally.rule.variable, tally.rule.note
    dataset = (
        " or ".join(dataset.name for dataset in study.data.subject_level) if note.dataset == SUBJECTS else note.dataset
    )
    source = f"{dataset} when {note.where}" if note.where else dataset
    if variable == "SCREEN":
        return (
            f"Number of the site's subjects, screen failures included, in {source}. "
            "It repeats on each of the site's rows."
        )
    who = "subjects" if variable in OF_ALL_SUBJECTS else "safety-population subjects"
    if variable in SUBJECT_COUNTS:
        return f"Number of {who} with a record in {source}."
    once = f" Records of one subject that agree in {tally.rule.unique_by} count once." if tally.rule.unique_by else ""
    return f"Number of records of {who} in {source}.{once}"


def _efficacy(variable: str, study: Study, endpoints: list[Endpoint]) -> Method:
    if not endpoints:
        return Method("Assigned", "Left missing: no primary endpoint was defined.")
    if variable in ("ENDPOINT", "ENDPTYPE"):
        return GIVEN
    if variable.startswith(("TRTEFFR", "CENSOR")):
        return Method("Derived", _result(variable, endpoints))
    return Method("Derived", _spread_or_effect(variable, study))


def _result(variable: str, endpoints: list[Endpoint]) -> str:
    population = "efficacy" if variable.endswith("2") else "safety"
    if variable.startswith("TRTEFFR"):
        sentences = [f"Over {population}-population subjects with a result."]
        sentences += [f"{endpoint.name}: {endpoint.wording}." for endpoint in endpoints]
    else:
        sentences = [f"Number of {population}-population subjects censored, for a time-to-event endpoint only."]
        timed = [endpoint for endpoint in endpoints if endpoint.statistic == "events"]
        sentences += [f"{endpoint.name}: {endpoint.row['Censor']} in {endpoint.row['Dataset']}." for endpoint in timed]
    return " ".join(sentences)


def _spread_or_effect(variable: str, study: Study) -> str:
    if variable == "TRTEFFS":
        alone = " It is 0 for a single subject." if is_zero_for_one(study) else ""
        formula = proportion_formula(study)
        return f"Over the subjects of TRTEFFR: their standard deviation, or {formula} for responders.{alone}"
    if variable == "SITEEFFE":
        return f"TRTEFFR less that of the site's control arm ({control_arm(study) or 'none is named'})."
    return "The root of the arm's and the control arm's TRTEFFS squared, each weighted by its subjects less one."
