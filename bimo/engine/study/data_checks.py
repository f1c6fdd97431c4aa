"""Faults in the study's data that would make a count wrong, or an inspector ask."""

from collections import defaultdict

import pandas as pd

from bimo.engine.fdf.places import country_code
from bimo.engine.spec.rules import COUNTS
from bimo.engine.study.arms import spelling_key
from bimo.engine.study.disposition import part_of_study
from bimo.engine.study.identifiers import match_ids
from bimo.engine.study.model import Study
from bimo.engine.study.periods import has_periods
from bimo.engine.study.phrases import ArmClass, arm_class
from bimo.engine.study.records import SUBJECTS, Records
from submissions.formats.conditions.grammar import variables_in
from submissions.formats.conditions.selection import select

FLAGS = ("SAFFL", "ITTFL", "FASFL", "EFFFL", "PPROTFL", "RANDFL", "DISCONFL", "DTHFL", "AESER", "AESDTH")
CORRECT = "Correct the data, and upload it again."


def check_data(study: Study) -> None:
    """Of the datasets that the build has read; call it last."""
    for name, records in list(study.data.used.items()):
        if records.dataset.has("USUBJID") and not name.startswith("SUPP"):
            _check_subjects(records, study)
            _check_sites(records, study)
            if name in ("ADSL", "DM", _events_name(study)):
                _check_flags(records, study)
    _check_arms(study)
    _check_subject_level(study)
    if (events := study.data.get(_events_name(study))) is not None:
        with study.findings.carry_on():
            _check_deaths(events, study)
    if unused := [name for name in study.data.library.names if name not in study.data.library.row_counts]:
        remedy = "If one belongs in a count or a listing, name it in the spec."
        study.findings.note("input.datasets-unused", "Nothing in this build uses", remedy=remedy, items=unused)


def _events_name(study: Study) -> str:
    rule = study.rule("SAE")
    return rule.note.dataset if rule else "ADAE" if "ADAE" in study.data else "AE"


def _check_subjects(records: Records, study: Study) -> None:
    ids, at, findings = records.ids, records.dataset.at("USUBJID"), study.findings
    if (ids == "").any():
        findings.error(
            "data.no-subject",
            f"Records of {records.name} have no USUBJID",
            at,
            CORRECT,
            (f"record {number}" for number in records.origin.numbers[ids == ""]),
        )
    if records.name in ("ADSL", "DM"):
        if (twice := ids.duplicated() & (ids != "")).any():
            findings.error(
                "data.duplicate-subject", f"{records.name} has more than one record for", at, CORRECT, ids[twice]
            )
        return
    master = "ADSL" if records.name.startswith("AD") and "ADSL" in study.data else SUBJECTS
    if (strangers := ~ids.astype(object).isin(study.data[master].ids.tolist()) & (ids != "")).any():
        where = "ADSL" if master == "ADSL" else " or ".join(each.name for each in study.data.subject_level)
        message = f"Subjects in {records.name} but not in {where} are in no count"
        findings.error(
            "data.unknown-subject", message, at, f"Add them to {where}, or correct their USUBJID.", ids[strangers]
        )


def _check_sites(records: Records, study: Study) -> None:
    rule = study.rule("SITEID")
    if not records.dataset.has("SITEID") or (rule and rule.note.variable != "SITEID"):
        return
    pairs = pd.DataFrame(
        {
            "id": records.ids,
            "own": records.dataset.variable("SITEID").text().str.strip(),
            "site": study.of_subjects("SITEID", records, ""),
        }
    ).drop_duplicates()
    pairs = pairs[(pairs["own"] != "") & (pairs["site"] != "")]
    pairs = pairs[pairs["own"].replace(match_ids(pairs["own"].unique(), study.sites)) != pairs["site"]]
    if len(pairs):
        items = (f"{subject} ({site} and {own})" for subject, own, site in pairs.itertuples(index=False))
        message = f"Subjects are at another site in {records.name}, and are counted at the first of the two"
        study.findings.error("data.two-sites", message, records.dataset.at("SITEID"), CORRECT, items)


def _tested_for_yes(records: Records, study: Study) -> set[str]:
    """The variables on which a default rule's count rests."""
    rules = filter(None, map(study.rule, COUNTS))
    return {
        name
        for rule in rules
        if rule.is_default and rule.note.dataset == records.name and rule.note.where
        for name in variables_in(rule.note.where)
    }


def _check_flags(records: Records, study: Study) -> None:
    counted_on = _tested_for_yes(records, study)
    for name in filter(records.dataset.has, FLAGS):
        if name.startswith("AE") == (records.name in ("ADSL", "DM")):
            continue  # a copy of another dataset's flag
        values = records.variable(name).text()
        odd = values[~values.isin(["Y", "N"] if name == "AESER" else ["Y", "N", ""])]
        if len(odd):
            is_miscounted = name in counted_on and odd.str.fullmatch(r"(?i)\s*(y|yes|true|1|n|no)").any()
            report = study.findings.error if is_miscounted else study.findings.warning
            effect = "such an event counts in neither NSAE nor SAE" if name == "AESER" else "they do not count as Y"
            items = (
                f"“{value}” ({records.ids[row]})" if value else f"blank ({records.ids[row]})"
                for row, value in odd.items()
            )
            report(
                "data.not-y-or-n",
                f"{name} has values other than Y and N; {effect}",
                records.dataset.at(name),
                CORRECT,
                items,
            )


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


def _check_subject_level(study: Study) -> None:
    subjects, findings, ids = study.data[SUBJECTS], study.findings, study.subjects["USUBJID"]
    if subjects.has("COUNTRY") and (
        unknown := [c for c in subjects.variable("COUNTRY").text().unique() if c and not country_code(c)]
    ):
        findings.warning(
            "data.country",
            "COUNTRY has values that are no country's code",
            study.data.subject_level[-1].at("COUNTRY"),
            CORRECT,
            unknown,
        )
    if len(study.data.subject_level) < 2:
        return
    adsl, dm = study.data["ADSL"], study.data["DM"]
    if (absent := ~adsl.ids.isin(dm.ids)).any():
        findings.warning(
            "data.not-in-dm",
            "Subjects are in ADSL but not in DM",
            adsl.dataset.at("USUBJID"),
            CORRECT,
            adsl.ids[absent],
        )
    dosed = ~dm.ids.isin(adsl.ids) & (dm.text_of("RFXSTDTC") != "")
    if (dosed := dosed & ~_left_in_run_in(dm, study)).any():
        message = "Subjects with a first dose in DM are not in ADSL, and count as screened only"
        findings.error("data.not-in-adsl", message, dm.dataset.at("USUBJID"), "Add them to ADSL.", dm.ids[dosed])
    if adsl.dataset.has("TRT01A") and dm.dataset.has("ACTARM") and not has_periods(study.data):
        actual, collected = (subjects.variable(name).text() for name in ("ADSL.TRT01A", "DM.ACTARM"))
        if (differs := (actual != collected) & collected.isin(actual.unique()) & study.subjects["SAFPOP"]).any():
            message = "DM.ACTARM differs from ADSL.TRT01A, which the listings show as the treatment received, for"
            findings.warning(
                "data.actual-arm", message, dm.dataset.at("ACTARM"), "Explain it in the reviewer's guide.", ids[differs]
            )


def _left_in_run_in(dm: Records, study: Study) -> pd.Series:
    """By their arm, the reason for having none, or doses in no other epoch."""
    in_run_in = (dm.text_of("ARM").map(arm_class) == ArmClass.RUN_IN) | (
        dm.text_of("ARMNRS").map(arm_class) == ArmClass.RUN_IN
    )
    if (doses := study.data.peek("EX")) and doses.dataset.has("EPOCH"):
        is_before = doses.text_of("EPOCH").map(part_of_study) == "before"
        in_run_in |= dm.ids.isin(doses.ids[is_before]) & ~dm.ids.isin(doses.ids[~is_before])
    return in_run_in


def _check_deaths(events: Records, study: Study) -> None:
    tests = [
        test
        for name, test in [("AESDTH", 'upcase(AESDTH)="Y"'), ("AEOUT", 'upcase(AEOUT)="FATAL"')]
        if events.dataset.has(name)
    ]
    if not tests:
        return
    fatal, findings = select(events, " or ".join(tests)).mask, study.findings
    if events.dataset.has("AESER") and (mild := fatal & (events.variable("AESER").text() != "Y")).any():
        message = "Fatal events are not marked serious, for"
        findings.warning(
            "data.fatal-not-serious",
            message,
            events.dataset.at("AESER"),
            'Check AESER: with "N" they count in NSAE.',
            events.ids[mild],
        )
    if study.data[SUBJECTS].has("DTHFL"):
        ids = study.subjects["USUBJID"]
        died, had_fatal = study.data[SUBJECTS].variable("DTHFL").text() == "Y", ids.isin(events.ids[fatal])
        at = study.data.subject_level[0].at("DTHFL")
        if (had_fatal & ~died).any():
            findings.warning(
                "data.fatal-without-death",
                "Subjects with a fatal event do not have DTHFL=Y",
                at,
                CORRECT,
                ids[had_fatal & ~died],
            )
        if (died & ~had_fatal).any():
            remedy = "Check that each death is meant to have no adverse event."
            findings.warning(
                "data.death-without-event",
                "Subjects with DTHFL=Y have no fatal event",
                at,
                remedy,
                ids[died & ~had_fatal],
            )
