"""An endpoint's result by arm, for its form. The figures come from the code that fills clinsite."""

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
    for population in POPULATIONS.values():
        summaries = summaries_by_arm(endpoint, study, population)
        members = subjects["ARM"][subjects[population]].value_counts()
        for arm in arms:
            summary = summaries.get(arm, Summary())
            figure = _figure(summary, endpoint.statistic)
            cells[arm].append({"count": summary.count, "of": int(members.get(arm, 0)), "figure": figure})
    return {"study": study.id, "heading": HEADINGS[endpoint.statistic], "arms": list(cells.items())}


def _figure(summary: Summary, statistic: str) -> str:
    if summary.result is None:
        return ""
    if statistic == "events":
        return f"{rounded(summary.result)} ({summary.censored})"
    if statistic == "mean" and summary.deviation is not None:
        return f"{rounded(summary.result)} ({rounded(summary.deviation)})"
    return rounded(summary.result)
