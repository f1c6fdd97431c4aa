"""Putting a study's clinsite rows together: one for each site, arm, cohort and endpoint."""

from collections import Counter
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from bimo.engine.clinsite import applications
from bimo.engine.clinsite.counts import Tally
from bimo.engine.fdf.sites import SITE_VARIABLES, Site
from bimo.engine.spec.rules import COUNTS, Rule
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
    sites, arms, cohorts = (study.subjects[column].array.take(rows).tolist() for column in GROUP)
    return list(map(Group, sites, arms, cohorts))


def site_rows(study: Study, tallies: dict[str, Tally], sites: dict[str, Site]) -> list[Row]:
    """A row for each site, arm and cohort, with all but the endpoint filled in."""
    enrolled = _enrolled_groups(study)
    unenrolled_sites = set(study.sites) - {group.site for group in enrolled}
    screened_only = {Group(site, SCREEN_FAILURE, cohort="") for site in unenrolled_sites}
    groups = sorted(enrolled | screened_only, key=lambda group: [natural(part) for part in group])
    rows = [_blank_row(study, group, group in enrolled) for group in groups]
    for variable in dict.fromkeys(variable.meaning for variable in study.layout.variables):
        if variable in ("STUDYID", *GROUP, *ENDPOINT_VARIABLES):
            continue
        for row, value in zip(rows, _column(study, variable, groups, tallies, sites), strict=True):
            row[variable] = value
    _report_blanks(study, rows)
    applications.check_together(rows, study)
    return rows


def _blank_row(study: Study, group: Group, is_enrolled: bool) -> Row:
    keys = {"SITEID": group.site, "ARM": group.arm, "COHORT": group.cohort}
    return {"STUDYID": study.id, "is_enrolled": is_enrolled, **keys}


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
    astray = in_population & ~subjects["has_arm"] & ~run_in_only
    if astray.any():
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
    if choice == "drop":
        return [row for row in rows if row["is_enrolled"]]
    if choice == "blank":
        return [row if row["is_enrolled"] else row | {"ARM": ""} for row in rows]
    return list(rows)


def comes_from_fdf(variable: str, study: Study) -> bool:
    """CITY does with no note, or with one such as `FDF.CITY`. With `ADSL.CITY` it does not."""
    rule = study.rule(variable)
    return variable in SITE_VARIABLES and (rule is None or "fdf" in rule.text.lower().replace(".", " ").split())


def _column(
    study: Study, variable: str, groups: list[Group], tallies: dict[str, Tally], sites: dict[str, Site]
) -> list[Any]:
    """The variable's value for each group."""
    rule = study.rule(variable)
    if variable in tallies:
        return _counts(study, tallies[variable], groups)
    is_count = variable in COUNTS or (rule and rule.note.names_records)
    if is_count:  # with no tally: the spec gives the number, or it is missing
        return [rule.note.constant if rule else None] * len(groups)
    if comes_from_fdf(variable, study):
        return _from_fdf(study, variable, groups, sites)
    by_rule = _by_rule(study, variable, groups)
    if variable == "UNDERIND":  # the FDF can say that one site is not under the IND that holds for the study
        by_fdf = _from_fdf(study, variable, groups, sites)
        return [of_site or of_study for of_site, of_study in zip(by_fdf, by_rule, strict=True)]
    return by_rule


def _counts(study: Study, tally: Tally, groups: list[Group]) -> list[int]:
    """How many of the tally's records each group has. SCREEN is the whole site's, on each of its rows."""
    counted_in = groups_of(study, tally.subjects)
    if tally.rule.variable == "SCREEN":
        by_site = Counter(group.site for group in counted_in)
        return [by_site[group.site] for group in groups]
    by_group = Counter(counted_in)
    return [by_group[group] for group in groups]


def _from_fdf(study: Study, variable: str, groups: list[Group], sites: dict[str, Site]) -> list[Any]:
    return [sites[group.site].value(variable, study.layout) for group in groups]


def _by_rule(study: Study, variable: str, groups: list[Group]) -> list[Any]:
    rule = study.rule(variable)
    if rule and _may_differ_by_site(rule):
        values = _by_site(study, variable, groups)
    else:
        values = [study.constant(variable)] * len(groups)
    if variable in applications.CHECKED:
        return [applications.checked(variable, value, study) for value in values]
    return values


def _may_differ_by_site(rule: Rule) -> bool:
    is_of_whole_study = rule.note.dataset == "TS" or rule.variable in ("TITLE", "SPONSOR")
    return bool(rule.note.variable) and not is_of_whole_study


def _by_site(study: Study, variable: str, groups: list[Group]) -> list[Any]:
    values = pd.DataFrame({"site": study.subjects["SITEID"], "value": study.by_subject(variable)}).drop_duplicates()
    values = values[values["value"] != ""]
    twice = values["site"][values["site"].duplicated()]
    if len(twice):
        message = f"{variable} has more than one value, of which the first is used, at sites"
        study.findings.error(
            "clinsite.several-values", message, Location(variable=variable), "Correct the data.", twice
        )
    first = dict(values.drop_duplicates("site").itertuples(index=False, name=None))
    return [first.get(group.site, "") for group in groups]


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
