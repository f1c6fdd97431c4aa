"""What the pages about a build's clinsite have a reader do. Each function loads its libraries there."""

from pathlib import Path
from typing import Any

from bimo.clinsite_table import cell_text, frame_of, read_evidence

# CDISC's stylesheet is submitted as it is, and lays its page out for a wide screen.
FOR_NARROW_SCREENS = b"""<meta name="viewport" content="width=device-width, initial-scale=1">
<style>@media (max-width: 1000px) {
  #menu, #main { position: static; width: auto; height: auto; overflow: auto; }
  #menu { max-height: 30vh; border-bottom: 1px solid #ccc; }
  #main p { line-height: 1.3 !important; }
  body { margin: 8px; }
}</style>"""


def records_behind(path: Path, wanted: dict[str, str]) -> tuple[list[dict[Any, Any]], int]:
    """The records behind one cell, and the number of their subjects."""
    evidence = read_evidence(path, wanted)
    records = evidence.assign(Record=evidence["Record"].map(cell_text)).to_dict("records")
    return records, int(evidence["USUBJID"].nunique())


def site_plots(
    variables: list[dict[str, str]],
    values: list[list[Any]],
    keys: list[list[str]],
    statistics: dict[str, dict[str, str]],
) -> list[dict[str, Any]]:
    """For each study, its plots and the sites that stand out."""
    from bimo.plots import enrolment_plot, funnel_plot
    from bimo.site_signals import efficacy_funnels, rate_funnels, site_totals

    studies = []
    for study, rows in frame_of(variables, values, keys).groupby("STUDYID", sort=False):
        totals = site_totals(rows)
        funnels = [*rate_funnels(totals), *efficacy_funnels(rows, statistics[str(study)])]
        signals = [
            site | {"measure": funnel.title, "centre": funnel.centre, "is_high": site["value"] > funnel.centre}
            for funnel in funnels
            for site in funnel.sites[funnel.sites["stands_out"]].to_dict("records")
        ]
        studies.append(
            {
                "id": study,
                "enrolment": enrolment_plot(totals),
                "plots": list(map(funnel_plot, funnels)),
                "signals": signals,
            }
        )
    return studies


def define_as_html(path: Path) -> bytes:
    from bimo.engine.clinsite.define_schema import as_html

    return as_html(path).replace(b"</head>", FOR_NARROW_SCREENS + b"</head>", 1)
