"""Deaths, doses and discontinuations against the other places where a study records them."""

import re

import numpy as np
import pandas as pd

from bimo.engine.clinsite.counts import Tally
from bimo.engine.study.disposition import Outcome, Phase, Scope, disposition_events, ends_in
from bimo.engine.study.model import Study
from bimo.engine.study.per_subject import PerSubject, fatal_events, joined, saying
from bimo.engine.study.periods import END_OF_TREATMENT, adsl_variables
from bimo.engine.study.statuses import DISCONTINUED, is_known_otherwise
from submissions.engine.findings import counted
from submissions.formats.datasets.model import Type, from_iso
from submissions.formats.datasets.texts import is_among, mapped

OF_A_DEATH = ("ADSL.DTHDT", "ADSL.DTHDTM", "ADSL.DTHDTC", "DM.DTHDTC", "DTHCAUS", "DTHCAUSE")
# DCSREAS, DCT01RS and EOSSTT; not DCSREASP, which is free text.
REASONS = r"DC[ST]REAS\d?|DCDECOD|DCREASCD|DC[TP]\d\dRS|EO[ST]STT"
# PREVID, PRVSUBJ and OLDSCRNO; not PREGNANT or ORIGIN.
EARLIER_SCREENING = re.compile(r"(PREV|PRV|PRE|PRIOR|OLD|ORIG?)(U?SUBJ?|SCRN?)?(ID|NO|NUM)?\d?")
STATUSES = {"DISCSTUD": "EOSSTT", "DISCTRT": END_OF_TREATMENT}
CORRECT = "Correct the data, or explain it in the reviewer's guide."


def check_subjects(study: Study, tallies: dict[str, Tally]) -> None:
    values = PerSubject(study.data)
    _check_first_dose(study, values)
    _check_rescreening(study, values)
    if "SAFPOP" in tallies:
        _check_safety(study, values, tallies["SAFPOP"])
        _check_deaths(study, values, tallies.get("DEATH"))
        _check_discontinuations(study, values, tallies)
        for variable, pattern in STATUSES.items():
            if variable in tallies:
                _check_statuses(study, values, tallies[variable], pattern)


def _with_reasons(study: Study, chosen: pd.Series, reasons: pd.Series) -> pd.Series:
    return (study.subjects["USUBJID"] + " (" + reasons + ")")[chosen]


def _stated(values: PerSubject, name: str) -> pd.Series:
    return mapped(values.first(name), lambda written: f"{name}={written}" if written else "")


def _signs_of_death(study: Study, values: PerSubject) -> pd.Series:
    signs = [values.blank, *(_stated(values, name) for name in filter(values.has, OF_A_DEATH))]
    for name in filter(values.has, ("ADSL.DTHFL", "DM.DTHFL")):
        signs.append(_stated(values, name).where(values.first(name) == "Y", ""))
    for name in adsl_variables(study.data, REASONS):
        signs.append(_stated(values, name).where(saying(values.first(name), "death"), ""))
    if ds := study.data.peek("DS"):
        in_ds = values.having(ds, saying(ds.text_of("DSDECOD", "DSTERM"), "death"))
        signs.append((values.blank + "death in DS").where(in_ds, ""))
    if details := study.data.peek("DD"):
        signs.append((values.blank + "records in DD").where(values.having(details), ""))
    for events in filter(None, map(study.data.peek, ("ADAE", "AE"))):
        signs.append((values.blank + "a fatal event").where(values.having(events, fatal_events(events)), ""))
    return joined(*signs)


def _check_deaths(study: Study, values: PerSubject, deaths: Tally | None) -> None:
    if "DEATH" not in study.layout:
        return
    signs = _signs_of_death(study, values)
    has_died = (signs != "") & study.subjects["SAFPOP"]
    uncounted = has_died & ~signs.index.isin(deaths.subjects if deaths else [])
    if uncounted.any():
        rule = study.rule("DEATH")
        given = rule.note.constant if rule else None
        count = f"counts {len(deaths.rows):,}" if deaths else f"is {given or 'missing'}"
        message = (
            f"DEATH {count}, and the data speaks of the death of {counted(int(has_died.sum()), 'safety subject')}. "
            "It leaves out"
        )
        remedy = "Set DTHFL to Y for each, or give DEATH a Programming Note."
        at = (deaths.records.dataset if deaths else study.data.subject_level[0]).at("DTHFL")
        study.findings.warning("count.deaths-differ", message, at, remedy, _with_reasons(study, uncounted, signs))


def _days(dates: pd.Series) -> pd.Series:
    return from_iso(dates.str.slice(0, 10), Type.DATE)


def _gap(days: float) -> str:
    if np.isnan(days):
        return ""
    return f"{counted(int(abs(days)), 'day')} {'before' if days < 0 else 'after'}"


def _check_first_dose(study: Study, values: PerSubject) -> None:
    """A run-in is no difference, where one of ADSL's periods starts on DM's date."""
    analyzed, collected = values.first("TRTSDT", "TRTSDTM"), values.first("DM.RFXSTDTC", "RFXSTDTC")
    apart = _days(analyzed) - _days(collected)
    differs = apart.notna() & (apart != 0)
    for name in adsl_variables(study.data, r"(TR|AP)\d\dSDTM?"):
        differs &= _days(values.first(name)) != _days(collected)
    if not differs.any():
        return
    gaps = [_gap(days) for days in apart]
    both = "TRTSDT " + analyzed + " is " + pd.Series(gaps, dtype="str") + " RFXSTDTC " + collected
    study.findings.warning(
        "count.first-dose-differs",
        "ADSL and DM differ on the day of the first dose, for",
        study.data.subject_level[0].at("TRTSDT"),
        "Correct the data. A gap of 3,653 days is a date counted from 1970, as in R, where SAS counts from 1960.",
        _with_reasons(study, differs, both),
    )


def _check_safety(study: Study, values: PerSubject, safety: Tally) -> None:
    first_dose = values.first("DM.RFXSTDTC", "RFXSTDTC", "TRTSDT", "TRTSDTM")
    dosed, in_safety = first_dose != "", study.subjects["SAFPOP"]
    if not dosed.any():
        return
    # Those who are in DM alone have an error of their own, and a run-in's doses are not the study's treatment.
    is_analyzed = values.having(study.data["ADSL"]) if "ADSL" in study.data else ~values.nobody
    differs = (dosed != in_safety) & is_analyzed & study.subjects["has_arm"]
    if differs.any():
        message = (
            f"SAFPOP counts {counted(len(safety.rows), 'subject')}, and "
            f"{int((dosed & study.subjects['has_arm']).sum()):,} have a first dose. The two differ for"
        )
        reasons = ("not counted, first dose " + first_dose).where(dosed, "counted, no first dose")
        at = safety.records.dataset.at()
        study.findings.warning("count.safety-differs", message, at, CORRECT, _with_reasons(study, differs, reasons))


def _check_statuses(study: Study, values: PerSubject, tally: Tally, pattern: str) -> None:
    uncounted = study.subjects["SAFPOP"] & ~study.subjects.index.isin(tally.subjects)
    for name in adsl_variables(study.data, pattern):
        statuses = set(values.first(name)[uncounted].str.upper()) - {DISCONTINUED}
        unknown = sorted(status for status in statuses if not is_known_otherwise(status))
        if unknown and name in tally.rule.text.upper():
            study.findings.warning(
                "data.status-unknown",
                f"{name} has values that do not count as discontinued",
                study.data["ADSL"].dataset.at(name),
                "If they are discontinuations, say so in the count's Programming Note.",
                unknown,
            )


def _check_discontinuations(study: Study, values: PerSubject, tallies: dict[str, Tally]) -> None:
    ds = study.data.peek("DS")
    if not ds:
        return
    events = disposition_events(ds)
    of_study, of_treatment = ends_in(ds)
    if (events["phase"] == Phase.AFTER).any():  # someone who has only left treatment may still be in follow-up
        of_study = of_study[(of_study["phase"] == Phase.AFTER) | (of_study["scope"] == Scope.STUDY)]
    ends_of = {"DISCSTUD": of_study[of_study["phase"] > Phase.BEFORE], "DISCTRT": of_treatment}
    for variable, ends in ends_of.items():
        tally = tallies.get(variable)
        if tally and ends is not None and tally.records.name != "DS":
            _compare_with_ds(study, values, tally, ends)


def _compare_with_ds(study: Study, values: PerSubject, tally: Tally, ends: pd.DataFrame) -> None:
    subjects, ds = study.subjects, study.data["DS"]
    in_ds = subjects["SAFPOP"] & subjects.index.isin(ends["subject"][ends["outcome"] == Outcome.DISCONTINUED])
    has_an_end = subjects["SAFPOP"] & subjects.index.isin(ends["subject"])
    is_counted = subjects.index.isin(tally.subjects)
    differs = has_an_end & (in_ds != is_counted)
    if differs.any():
        terms = values.gathered(ds, np.isin(np.arange(len(ds)), ends.index), "DSDECOD", "DSTERM")
        message = (
            f"{tally.rule.variable} counts {counted(len(tally.rows), 'subject')} from {tally.records.name}, "
            f"and DS has {int(in_ds.sum()):,}. The two differ for"
        )
        items = _with_reasons(study, differs, terms + " in DS")
        study.findings.warning("count.discontinuations-differ", message, tally.records.dataset.at(), CORRECT, items)


def _check_rescreening(study: Study, values: PerSubject) -> None:
    """One person keeps one USUBJID. Some studies give a new one, and name the old in a variable such as PREVID."""
    ids, numbers = study.subjects["USUBJID"], values.first("SUBJID")
    for name in filter(EARLIER_SCREENING.fullmatch, values.subjects.names()):
        earlier = values.first(name)
        names_a_subject = (earlier != "") & (is_among(earlier, ids) | is_among(earlier, numbers))
        names_itself = (earlier == ids) | (earlier == numbers)
        is_twice = names_a_subject & ~names_itself
        if is_twice.any():
            study.findings.warning(
                "count.screened-twice",
                f"By {name}, subjects were screened before under another number, and SCREEN counts both",
                study.data.subject_level[-1].at(name),
                "Give each person one USUBJID, or give SCREEN a Programming Note.",
                _with_reasons(study, is_twice, "earlier " + earlier),
            )
