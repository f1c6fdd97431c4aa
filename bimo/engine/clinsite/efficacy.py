"""Each endpoint's results by site and arm."""

import math
import re
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from bimo.engine.clinsite.endpoints import Endpoint
from bimo.engine.clinsite.rows import Group, Row, groups_of
from bimo.engine.study.model import Study
from submissions.engine.text import did_you_mean

POPULATIONS = {"1": "SAFPOP", "2": "EFFPOP"}  # by the suffix of TRTEFFR and CENSOR
OF_A_SUBJECT, OF_THE_PROPORTION = "sqrt(p(1-p))", "sqrt(p(1-p)/n)"
FIRST_EDITION_TYPES = {"Binary": "Discrete", "Time to event": "Time-to-Event"}


@dataclass(frozen=True)
class Summary:
    count: int = 0
    result: float | None = None
    deviation: float | None = None
    censored: int | None = None


def results_of(endpoint: Endpoint, study: Study, population: str) -> pd.DataFrame:
    """The results that count in the population: they are also what its trace shows."""
    results = endpoint.results
    if results is None:
        return pd.DataFrame({"subject": [], "value": [], "is_doubled": []})
    members = study.subjects[population].to_numpy()[results["subject"].to_numpy()]
    has_result = pd.notna(results["value"].to_numpy()) | results["is_doubled"].to_numpy()
    return results[members & has_result]


def proportion_formula(study: Study) -> str:
    rule = study.rule("TRTEFFS")
    written = re.sub(r"[\s*]", "", rule.text.lower()) if rule else ""
    if rule and written not in (OF_A_SUBJECT, OF_THE_PROPORTION):
        message = (
            "The note is not one of the two formulas for a proportion's deviation, so the layout's default is used."
        )
        study.findings.warning("spec.note-unused", message, rule.at, f"Write {OF_A_SUBJECT} or {OF_THE_PROPORTION}.")
    elif rule:
        return written
    return OF_A_SUBJECT if "SITEEFFE" in study.layout else OF_THE_PROPORTION


def is_zero_for_one(study: Study) -> bool:
    """From the second edition on, one subject's standard deviation is 0. In the first it is missing."""
    return "SITEEFFE" not in study.layout


def control_arm(study: Study) -> str:
    """The one that the spec names, or else the only arm such as `Placebo` or `Vehicle`. `Standard of Care` is none."""
    arms = sorted(study.subjects["ARM"][study.subjects["has_arm"]].unique())
    rule, given = study.rule("SITEEFFE"), study.constant("SITEEFFE")
    likely = [arm for arm in arms if re.search("placebo|control|vehicle|sham", arm, re.I)]
    if given in arms:
        return given
    if rule:
        remedy = did_you_mean(given, arms, f"The arms are: {', '.join(arms)}.")
        study.findings.error(
            "clinsite.control-arm", f"The control arm, “{given}”, is not an arm of the study.", rule.at, remedy
        )
    elif len(likely) == 1:
        study.findings.note("clinsite.control-arm", f"Site effects take {likely[0]} as the control arm.")
        return str(likely[0])
    else:
        remedy = "Give the control arm as SITEEFFE's Programming Note."
        study.findings.warning(
            "clinsite.control-arm", "The control arm is not evident, so site effects are left missing.", remedy=remedy
        )
    return ""


class _Summaries(NamedTuple):
    """One endpoint's results, in each population."""

    endpoint: Endpoint
    safety: dict[Group, Summary]
    efficacy: dict[Group, Summary]


def with_endpoints(rows: list[Row], endpoints: list[Endpoint], study: Study) -> list[Row]:
    """Each row once for each endpoint, with its results. A site with screen failures only keeps its one row."""
    if not endpoints:
        return rows
    formula = proportion_formula(study) if "TRTEFFS" in study.layout else OF_THE_PROPORTION
    control = control_arm(study) if "SITEEFFE" in study.layout else ""
    by_endpoint = []
    for endpoint in endpoints:
        safety = _summaries(endpoint, study, "SAFPOP", formula)
        efficacy = _summaries(endpoint, study, "EFFPOP", formula)
        by_endpoint.append(_Summaries(endpoint, safety, efficacy))
    whole = []
    for row in rows:
        if row["is_enrolled"]:
            group = Group(row["SITEID"], row["ARM"], row["COHORT"])
            whole += [row | _results(summaries, group, control, study) for summaries in by_endpoint]
        else:
            whole.append(row)
    return whole


def _results(summaries: _Summaries, group: Group, control: str, study: Study) -> Row:
    safety = summaries.safety.get(group, Summary())
    efficacy = summaries.efficacy.get(group, Summary())
    kind = summaries.endpoint.row["Type"]
    is_first_edition = "SITEEFFE" in study.layout
    is_alone = safety.count == 1 and safety.censored is None
    results: Row = {
        "ENDPOINT": summaries.endpoint.name,
        "ENDPTYPE": FIRST_EDITION_TYPES.get(kind, kind) if is_first_edition else kind,
        "TRTEFFR1": safety.result,
        "CENSOR1": safety.censored,
        "TRTEFFR2": efficacy.result,
        "CENSOR2": efficacy.censored,
        "TRTEFFS": 0.0 if is_alone and is_zero_for_one(study) else safety.deviation,
    }
    if control and control != group.arm:
        of_control = summaries.safety.get(group._replace(arm=control), Summary())
        results |= _site_effect(safety, of_control)
    return results


def _summaries(endpoint: Endpoint, study: Study, population: str, formula: str) -> dict[Group, Summary]:
    """A group has none where one of its subjects has several records."""
    results = results_of(endpoint, study, population)
    values = np.where(results["is_doubled"].to_numpy(dtype=bool), np.nan, results["value"].to_numpy()).tolist()
    by_group: dict[Group, list[float]] = {}
    for group, value in zip(groups_of(study, results["subject"]), values, strict=True):
        by_group.setdefault(group, []).append(value)
    return {
        group: _summary(np.array(of_group), endpoint.statistic, formula)
        for group, of_group in by_group.items()
        if not np.isnan(of_group).any()
    }


def summaries_by_arm(endpoint: Endpoint, study: Study, population: str) -> dict[str, Summary]:
    """Over all sites. An arm has a count and no result where one of its subjects has several records."""
    results = results_of(endpoint, study, population)
    arms = study.subjects["ARM"].to_numpy()[results["subject"].to_numpy(dtype=int)]
    summaries = {}
    for arm, of_arm in results.groupby(arms):
        if of_arm["is_doubled"].any():
            summaries[str(arm)] = Summary(of_arm["subject"].nunique())
        else:
            summaries[str(arm)] = _summary(of_arm["value"].to_numpy(), endpoint.statistic, OF_THE_PROPORTION)
    return summaries


def _summary(values: np.ndarray, statistic: str, formula: str) -> Summary:
    count, total = len(values), math.fsum(values)
    if statistic == "events":
        return Summary(count, result=total, censored=count - int(total))
    if statistic in ("mean", "median"):
        centre = total / count if statistic == "mean" else float(np.median(values))
        return Summary(count, centre, float(values.std(ddof=1)) if count > 1 else None)
    share = total / count
    deviation = math.sqrt(share * (1 - share) / (count if formula == OF_THE_PROPORTION else 1))
    return Summary(count, share if statistic == "proportion" else total, deviation)


def _site_effect(active: Summary, control: Summary) -> Row:
    if active.result is None or control.result is None:
        return {}
    freedom = active.count + control.count - 2
    pooled = None
    if freedom > 0 and active.censored is None:
        squares = sum((arm.count - 1) * (arm.deviation or 0) ** 2 for arm in (active, control))
        pooled = math.sqrt(squares / freedom)
    return {"SITEEFFE": active.result - control.result, "SITEEFFS": pooled}
