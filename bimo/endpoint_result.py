"""An endpoint's result by arm, for its form. The figures come from the code that fills clinsite."""

import math
from decimal import Decimal
from typing import Any

from bimo.engine.clinsite.efficacy import POPULATIONS, Summary, summaries_by_arm
from bimo.engine.clinsite.endpoints import Endpoint, derive
from bimo.engine.spec.sheets import SpecRow
from bimo.engine.study.model import Study
from bimo.spec_editing import with_populations
from submissions.datasets.values import rounded
from submissions.engine.text import natural

HEADINGS = {
    "mean": "Mean (SD)",
    "median": "Median",
    "proportion": "Proportion",
    "number": "Responders",
    "events": "Events (censored)",
}


def result_by_arm(study: Study, row: SpecRow) -> dict[str, Any] | None:
    """None for a row with a mistake."""
    endpoint = derive(Endpoint(row), with_populations(study))
    if endpoint.results is None:
        return None
    subjects = study.subjects
    arms = sorted(subjects["ARM"][subjects["SAFPOP"] | subjects["EFFPOP"]].unique(), key=natural)
    cells: dict[str, list[dict[str, Any]]] = {arm: [] for arm in arms}
    summaries = {population: summaries_by_arm(endpoint, study, population) for population in POPULATIONS.values()}
    decimals = _decimals([summary for by_arm in summaries.values() for summary in by_arm.values()], endpoint.statistic)
    for population, by_arm in summaries.items():
        members = subjects["ARM"][subjects[population]].value_counts()
        for arm in arms:
            summary = by_arm.get(arm, Summary())
            figure = _figure(summary, endpoint.statistic, decimals)
            cells[arm].append({"count": summary.count, "of": int(members.get(arm, 0)), "figure": figure})
    return {"study": study.id, "heading": HEADINGS[endpoint.statistic], "arms": list(cells.items())}


def _decimals(summaries: list[Summary], statistic: str) -> int:
    """As many as the longest figure needs, so that all of them line up."""
    numbers = [summary.result for summary in summaries]
    if statistic == "mean":
        numbers += [summary.deviation for summary in summaries]
    texts = [f"{Decimal(rounded(number)):f}" for number in numbers if number is not None and math.isfinite(number)]
    return max((len(text.partition(".")[2]) for text in texts), default=0)


def _figure(summary: Summary, statistic: str, decimals: int) -> str:
    if summary.result is None:
        return ""
    result = f"{summary.result:z.{decimals}f}"
    if statistic == "events":
        return f"{result} ({summary.censored})"
    if statistic == "mean" and summary.deviation is not None:
        return f"{result} ({summary.deviation:.{decimals}f})"
    return result
