"""Putting a study's clinsite rows together: one for each site, arm, cohort and endpoint."""

from collections import Counter
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from bimo.engine.clinsite import applications
from bimo.engine.clinsite.counts import Tally
from bimo.engine.fdf.sites import SITE_VARIABLES, Site
from bimo.engine.spec.rules import COUNTS
from bimo.engine.study.model import Study
from bimo.engine.study.phrases import ArmClass, arm_class
from submissions.engine.findings import Location
from submissions.engine.text import natural

GROUP = ["SITEID", "ARM", "COHORT"]
SCREEN_FAILURE = "Screen Failure"
Row = dict[str, Any]
ENDPOINT_VARIABLES = (
    "ENDPOINT",
    "ENDPTYPE",
    "TRTEFFR1",
    "TRTEFFR2",
    "TRTEFFS",
    "CENSOR1",
    "CENSOR2",
    "SITEEFFE",
    "SITEEFFS",
)
ADMINISTRATIVE = ("TITLE", "SPONCNT", "SPONSOR", "IND", "UNDERIND")


class Group(NamedTuple):
    """The subjects who share a row of clinsite."""

    site: str
    arm: str
    cohort: str


def groups_of(study: Study, subjects: Any) -> list[Group]:
    """The site, arm and cohort of the subjects at these rows of `study.subjects`."""
    rows = np.asarray(subjects, dtype=int)
    sites, arms, cohorts = (study.subjects[column].to_numpy()[rows] for column in GROUP)
    return list(map(Group, sites, arms, cohorts))


def site_rows(study: Study, tallies: dict[str, Tally], sites: dict[str, Site]) -> list[Row]:
    """A row for each site, arm and cohort, with all but the endpoint filled in."""
    enrolled = _enrolled_groups(study)
    unenrolled = set(study.sites) - {site for site, _, _ in enrolled}
    groups = sorted(
        enrolled | {(site, SCREEN_FAILURE, "") for site in unenrolled}, key=lambda g: [natural(part) for part in g]
    )
    rows: list[Row] = [
        {"STUDYID": study.id, "is_enrolled": group in enrolled, **dict(zip(GROUP, group, strict=True))}
        for group in groups
    ]
    for variable in dict.fromkeys(each.meaning for each in study.layout.variables):
        if variable in ("STUDYID", *GROUP, *ENDPOINT_VARIABLES):
            continue
        for row, value in zip(rows, _column(study, variable, groups, tallies, sites), strict=True):
            row[variable] = value
    _report_blanks(study, rows)
    applications.check_together(rows, study)
    return rows


def _enrolled_groups(study: Study) -> set[Group]:
    subjects = study.subjects
    in_population = subjects["SAFPOP"] | (subjects["EFFPOP"] & ("EFFPOP" in study.layout))
    run_in_only = subjects["ARM"].map(arm_class) == ArmClass.RUN_IN
    if (in_population & run_in_only).any():
        study.findings.warning(
            "clinsite.run-in",
            "Subjects who got no further than the run-in are flagged for analysis, so they have a row of their own",
            Location(variable="ARM"),
            "To count them as screened only, leave them out with SAFPOP's and EFFPOP's Programming Notes.",
            subjects["USUBJID"][in_population & run_in_only],
        )
    if (astray := in_population & ~subjects["has_arm"] & ~run_in_only).any():
        study.findings.error(
            "clinsite.no-arm",
            "Subjects in the safety or efficacy population have no treatment arm, "
            "and are counted in a row of their own",
            Location(variable="ARM"),
            "Correct their arm or their population flags, or give ARM a Programming Note.",
            subjects["USUBJID"][astray],
        )
    return set(groups_of(study, subjects.index[subjects["has_arm"] | in_population]))


def screen_failure_rows(rows: list[Row], choice: str, study: Study) -> list[Row]:
    """The rows, with those of sites that have screen failures only as the option says."""
    if unenrolled := [row["SITEID"] for row in rows if not row["is_enrolled"]]:
        fate = {"label": f"one row with ARM “{SCREEN_FAILURE}”", "blank": "one row with a blank ARM", "drop": "no row"}
        study.findings.note(
            "clinsite.screen-failures-only", f"Sites with screen failures only have {fate[choice]}", items=unenrolled
        )
    kept = [row for row in rows if row["is_enrolled"] or choice != "drop"]
    return [row if row["is_enrolled"] or choice == "label" else row | {"ARM": ""} for row in kept]


def comes_from_fdf(variable: str, study: Study) -> bool:
    rule = study.rule(variable)
    return variable in SITE_VARIABLES and (rule is None or "fdf" in rule.text.lower().replace(".", " ").split())


def _column(
    study: Study, variable: str, groups: list[Group], tallies: dict[str, Tally], sites: dict[str, Site]
) -> list[Any]:
    rule = study.rule(variable)
    if variable in tallies:
        members = groups_of(study, tallies[variable].subjects)
        if variable == "SCREEN":
            by_site = Counter(site for site, _, _ in members)
            return [by_site[site] for site, _, _ in groups]
        by_group = Counter(members)
        return [by_group[group] for group in groups]
    if variable in COUNTS or (rule and rule.note.dataset and not rule.note.variable):
        return [rule.note.constant if rule else None] * len(groups)
    from_fdf = (
        [sites[site].value(variable, study.layout) for site, _, _ in groups] if variable in SITE_VARIABLES else []
    )
    if comes_from_fdf(variable, study):
        return from_fdf
    if rule and rule.note.variable and rule.note.dataset != "TS" and variable not in ("TITLE", "SPONSOR"):
        given = _by_site(study, variable, groups)
    else:
        given = [study.constant(variable)] * len(groups)
    if variable in applications.CHECKED:
        given = [applications.checked(variable, value, study) for value in given]
    # The FDF can say that one site is not under the IND that holds for the study.
    return [own or value for own, value in zip(from_fdf, given, strict=True)] if variable == "UNDERIND" else given


def _by_site(study: Study, variable: str, groups: list[Group]) -> list[Any]:
    values = pd.DataFrame({"site": study.subjects["SITEID"], "value": study.by_subject(variable)}).drop_duplicates()
    values = values[values["value"] != ""]
    if len(twice := values["site"][values["site"].duplicated()]):
        message = f"{variable} has more than one value, of which the first is used, at sites"
        study.findings.error(
            "clinsite.several-values", message, Location(variable=variable), "Correct the data.", twice
        )
    first = dict(values.drop_duplicates("site").itertuples(index=False, name=None))
    return [first.get(site, "") for site, _, _ in groups]


def _report_blanks(study: Study, rows: list[Row]) -> None:
    def is_blank(variable: str) -> bool:
        return variable in study.layout and any(not row[variable] for row in rows)

    blank = [study.layout.name_of(variable) for variable in ADMINISTRATIVE if is_blank(variable)]
    if is_blank("NDA") and is_blank("BLA"):
        blank.append("NDA or BLA")
    if blank:
        remedy = "Enter them in the study's details, or in the spec."
        study.findings.warning(
            "clinsite.details-missing", "These are not given, and are left missing", remedy=remedy, items=blank
        )
