"""Faults in the study's data that would make a count wrong, or an inspector ask."""

from collections import defaultdict

import numpy as np
import pandas as pd

from bimo.engine.fdf.places import country_code
from bimo.engine.spec.rules import COUNTS
from bimo.engine.study.arms import spelling_key
from bimo.engine.study.dm_checks import CORRECT, compare_adsl_with_dm
from bimo.engine.study.identifiers import match_ids
from bimo.engine.study.model import Study
from bimo.engine.study.records import SUBJECTS, Records
from submissions.formats.conditions.selection import mask_of
from submissions.formats.datasets.texts import is_among, mapped

SUBJECT_FLAGS = ("SAFFL", "ITTFL", "FASFL", "EFFFL", "PPROTFL", "RANDFL", "DISCONFL", "DTHFL")
EVENT_FLAGS = ("AESER", "AESDTH")
FLAGS = SUBJECT_FLAGS + EVENT_FLAGS
FATAL_IF = {"AESDTH": 'upcase(AESDTH)="Y"', "AEOUT": 'upcase(AEOUT)="FATAL"'}


def check_data(study: Study) -> None:
    """Of the datasets that the build has read; call it last."""
    for name, records in list(study.data.used.items()):
        if records.dataset.has("USUBJID") and not name.startswith("SUPP"):
            _check_subjects(records, study)
            _check_sites(records, study)
            if name in ("ADSL", "DM", _events_name(study)):
                _check_flags(records, study)
    _check_arms(study)
    _check_countries(study)
    if "ADSL" in study.data and "DM" in study.data:
        compare_adsl_with_dm(study)
    events = study.data.get(_events_name(study))
    if events is not None:
        with study.findings.carry_on():
            _check_deaths(events, study)
    library = study.data.library
    unused = [name for name in library.names if name not in library.row_counts]
    if unused:
        remedy = "If one belongs in a count or a listing, name it in the spec."
        study.findings.note("input.datasets-unused", "Nothing in this build uses", remedy=remedy, items=unused)


def _events_name(study: Study) -> str:
    rule = study.rule("SAE")
    if rule:
        return rule.note.dataset
    return "ADAE" if "ADAE" in study.data else "AE"


def _check_subjects(records: Records, study: Study) -> None:
    ids, at, findings = records.ids, records.dataset.at("USUBJID"), study.findings
    if (ids == "").any():
        findings.error(
            "data.no-subject",
            f"Records of {records.name} have no USUBJID",
            at,
            CORRECT,
            (f"record {number}" for number in records.origin.numbers[ids == ""]),
            records.in_files(ids == ""),
        )
    if records.name in ("ADSL", "DM"):
        twice = ids.duplicated() & (ids != "")
        if twice.any():
            findings.error(
                "data.duplicate-subject", f"{records.name} has more than one record for", at, CORRECT, ids[twice]
            )
        return
    master = "ADSL" if records.name.startswith("AD") and "ADSL" in study.data else SUBJECTS
    strangers = ~is_among(ids, study.data[master].ids) & (ids != "")
    if strangers.any():
        where = "ADSL" if master == "ADSL" else " or ".join(dataset.name for dataset in study.data.subject_level)
        message = f"Subjects in {records.name} but not in {where} are in no count"
        findings.error(
            "data.unknown-subject", message, at, f"Add them to {where}, or correct their USUBJID.", ids[strangers]
        )


def _check_sites(records: Records, study: Study) -> None:
    rule = study.rule("SITEID")
    if not records.dataset.has("SITEID") or (rule and rule.note.variable != "SITEID"):
        return
    stated, sites = records.variable("SITEID").stripped, study.of_subjects("SITEID", records, "")
    if np.array_equal(stated, sites):  # as nearly always
        return
    by_record = pd.DataFrame({"id": records.ids, "written": stated, "site": sites})
    pairs = by_record.drop_duplicates()
    pairs = pairs[(pairs["written"] != "") & (pairs["site"] != "")]
    spellings = match_ids(pairs["written"].unique(), study.sites)
    pairs = pairs[mapped(pairs["written"], lambda site: spellings.get(site, site)) != pairs["site"]]
    if len(pairs):
        items = (f"{subject} ({site} and {written})" for subject, written, site in pairs.itertuples(index=False))
        message = f"Subjects are at another site in {records.name}, and are counted at the first of the two"
        elsewhere = records.in_files(pd.MultiIndex.from_frame(by_record).isin(pd.MultiIndex.from_frame(pairs)))
        study.findings.error("data.two-sites", message, records.dataset.at("SITEID"), CORRECT, items, elsewhere)


def _tested_for_yes(records: Records, study: Study) -> set[str]:
    """The variables on which a default rule's count rests."""
    names: set[str] = set()
    for rule in map(study.rule, COUNTS):
        if rule and rule.is_default and rule.note.dataset == records.name:
            names.update(rule.note.tested)
    return names


def _check_flags(records: Records, study: Study) -> None:
    counted_on = _tested_for_yes(records, study)
    is_subject_level = records.name in ("ADSL", "DM")
    flags = SUBJECT_FLAGS if is_subject_level else EVENT_FLAGS  # the others would be copies of another dataset's
    for name in filter(records.dataset.has, flags):
        values = records.variable(name).text()
        allowed = ["Y", "N"] if name == "AESER" else ["Y", "N", ""]
        odd = values[~values.isin(allowed)]
        if len(odd):
            _report_flag(records, name, odd, is_counted_on=name in counted_on)


def _report_flag(records: Records, name: str, odd: pd.Series, is_counted_on: bool) -> None:
    """`Yes` in a flag that a count rests on is an error, since it is plainly miscounted. `U` is a warning."""
    findings = records.study.findings
    is_miscounted = is_counted_on and odd.str.fullmatch(r"(?i)\s*(y|yes|true|1|n|no)").any()
    report = findings.error if is_miscounted else findings.warning
    effect = "such an event counts in neither NSAE nor SAE" if name == "AESER" else "they do not count as Y"
    items = (
        f"“{value}” ({records.ids[row]})" if value else f"blank ({records.ids[row]})" for row, value in odd.items()
    )
    message = f"{name} has values other than Y and N; {effect}"
    report("data.not-y-or-n", message, records.dataset.at(name), CORRECT, items, records.in_files(odd.index))


def _check_arms(study: Study) -> None:
    spellings = defaultdict(list)
    for arm in sorted(study.subjects["ARM"].unique()):
        spellings[spelling_key(arm)].append(f"“{arm}”")
    for alike in spellings.values():
        if len(alike) > 1:
            at = study.data.subject_level[0].at("ARM")
            study.findings.warning(
                "data.arm-spellings",
                "Arms differ only in spelling",
                at,
                "Spell each arm one way.",
                [" and ".join(alike)],
            )


def _check_countries(study: Study) -> None:
    subjects = study.data[SUBJECTS]
    if not subjects.has("COUNTRY"):
        return
    countries = subjects.variable("COUNTRY").text().unique()
    unknown = [country for country in countries if country and not country_code(country)]
    if unknown:
        at = study.data.subject_level[-1].at("COUNTRY")
        study.findings.warning("data.country", "COUNTRY has values that are no country's code", at, CORRECT, unknown)


def _check_deaths(events: Records, study: Study) -> None:
    tests = [test for name, test in FATAL_IF.items() if events.dataset.has(name)]
    if not tests:
        return
    is_fatal = mask_of(events, " or ".join(tests))
    if events.dataset.has("AESER"):
        _check_fatal_is_serious(events, is_fatal, study)
    if study.data[SUBJECTS].has("DTHFL"):
        _check_death_flag(events.ids[is_fatal], study)


def _check_fatal_is_serious(events: Records, is_fatal: np.ndarray, study: Study) -> None:
    not_serious = is_fatal & (events.variable("AESER").text() != "Y")
    if not_serious.any():
        message = "Fatal events are not marked serious, for"
        remedy = 'Check AESER: with "N" they count in NSAE.'
        at = events.dataset.at("AESER")
        subjects = events.ids[not_serious]
        study.findings.warning("data.fatal-not-serious", message, at, remedy, subjects, events.in_files(not_serious))


def _check_death_flag(with_fatal_event: pd.Series, study: Study) -> None:
    ids, at = study.subjects["USUBJID"], study.data.subject_level[0].at("DTHFL")
    died = study.data[SUBJECTS].variable("DTHFL").text() == "Y"
    had_fatal_event = is_among(ids, with_fatal_event)
    unflagged, unexplained = ids[had_fatal_event & ~died], ids[died & ~had_fatal_event]
    if len(unflagged):
        message = "Subjects with a fatal event do not have DTHFL=Y"
        study.findings.warning("data.fatal-without-death", message, at, CORRECT, unflagged)
    if len(unexplained):
        message = "Subjects with DTHFL=Y have no fatal event"
        remedy = "Check that each death is meant to have no adverse event."
        study.findings.warning("data.death-without-event", message, at, remedy, unexplained)
