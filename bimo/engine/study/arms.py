"""Who was assigned to an arm, who was randomized, and who got something else than was planned."""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from bimo.engine.study.model import Study
from bimo.engine.study.per_subject import PerSubject, otherwise, saying
from bimo.engine.study.periods import ACTUAL, PLANNED, adsl_variables, has_periods, sequence
from bimo.engine.study.phrases import ANSWERS, ArmClass, arm_class, words_of
from submissions.engine.findings import Location
from submissions.formats.datasets.texts import is_among, mapped

UNKNOWN = "Unknown"
IS_ACTUAL = re.compile(r"ACTARM|TRTSEQA|TRT\d\dA")


def spelling_key(arm: str) -> str:
    """The same for `Drug 10mg` and `DRUG 10 MG`, but not for `Drug 1.0 mg`."""
    return re.sub(r"[\s_-]|(?<!\d)\.|\.(?!\d)", "", arm.casefold())


def settle_arms(study: Study) -> None:
    """Once the populations are known: a screen failure has no arm, even where the data gives everyone one."""
    subjects, values = study.subjects, PerSubject(study.data)
    is_marked = values.first("SCRFFL", "SCRNFL", "SFFL") == "Y"
    for name in ("ARMNRS", "ARMCD"):
        is_marked |= saying(values.first(name), "screen_failure")
    is_screen_failure = is_marked & ~_took_part(study, values)
    subjects["has_arm"] &= ~is_screen_failure


def _took_part(study: Study, values: PerSubject) -> pd.Series:
    return study.subjects["SAFPOP"] | study.subjects["EFFPOP"] | _shown_randomized(values)


def report_arms(study: Study, knows_safety: bool) -> None:
    subjects, rule = study.subjects, study.rule("ARM")
    at = study.data.subject_level[0].at(rule.note.variable if rule else "")
    if rule and has_periods(study.data):
        _report_periods(study, rule.text, rule.is_default, at)
    took_part = _took_part(study, PerSubject(study.data))
    idle = sorted(set(subjects["ARM"][subjects["has_arm"]].unique()) - set(subjects["ARM"][took_part].unique()))
    if idle and knows_safety and took_part.any():
        source = f"{rule.note.dataset}.{rule.note.variable} when {rule.note.variable}" if rule else "DM.ARM when ARM"
        study.findings.warning(
            "clinsite.arm-doubtful",
            "Nobody in these arms was treated, randomized or analyzed, and each still has its rows",
            at,
            f'If one is no treatment arm, give ARM a Programming Note such as {source} ne "{idle[0]}".',
            idle,
        )


def _report_periods(study: Study, note: str, is_default: bool, at: Location) -> None:
    planned, actual = adsl_variables(study.data, PLANNED), adsl_variables(study.data, ACTUAL)
    periods = ", ".join(planned if len(planned) > 1 else actual)
    if re.search(r"\bTRT\d\d[PA]\b", note, re.I):
        effect = f"ARM is one period's treatment ({note}), and the other periods' events count under it too"
    elif is_default:
        effect = f"ARM is the planned sequence ({note}), and the events of all periods count under it"
    else:
        return
    message = f"The study has several treatment periods ({periods}). {effect}."
    study.findings.warning("clinsite.periods", message, at, "Confirm it, or give ARM another Programming Note.")


def randomized(study: Study) -> pd.Series:
    """Y, N or Unknown. An arm alone is no evidence: single-arm and dose-escalation studies have arms too."""
    values, has_arm = PerSubject(study.data), study.subjects["has_arm"]
    shown = _shown_randomized(values)
    flag = values.first("RANDFL", "RANDOM")
    if (flag == "Y").any():
        with_arm = pd.Series("N", index=flag.index)
    elif shown.any():
        with_arm = pd.Series(UNKNOWN, index=flag.index)  # others have a record of it, and these have none
    else:
        with_arm = pd.Series(by_design(study), index=flag.index)
    without_record = with_arm.where(has_arm & (flag != "N"), "N")
    return without_record.mask(shown, "Y").astype("str")


def _shown_randomized(values: PerSubject) -> pd.Series:
    flag = values.first("RANDFL", "RANDOM")
    shown = values.first("RANDDT", "RANDDTM", "RANDDTC", "RANDNUM", "RANDNO", "RANDID") != ""
    if ds := values.data.get("DS"):
        shown |= values.having(ds, saying(ds.text_of("DSDECOD", "DSTERM"), "randomized"))
    return (flag == "Y") | (shown & (flag != "N"))


def by_design(study: Study) -> str:
    """Whether the trial summary, or else the title, says that the study is randomized.

    `A Randomized Study of X` is. Of `An Extension of a Randomized Study` it is unknown.
    """
    summary = _trial_summary(study)
    answer = ANSWERS.get(summary.get("RANDOM", "").lower())
    if answer is not None:
        return "Y" if answer else "N"
    title = words_of(study.title)
    has_one_group = words_of(summary.get("INTMODEL", "")) == "single group"
    if has_one_group or re.search(r"\b(non ?randomi[sz]ed|single arm)", title):
        return "N"
    is_of_a_parent_study = re.search(r"\b(extension|rollover|roll over|follow up)\b", title)
    return "Y" if re.search(r"\brandomi[sz]ed\b", title) and not is_of_a_parent_study else UNKNOWN


def _trial_summary(study: Study) -> dict[str, str]:
    """TSVAL by TSPARMCD."""
    if study.data.library.get("TS") is None:
        return {}
    summary = study.data["TS"]
    return dict(zip(summary.text_of("TSPARMCD").str.upper(), summary.text_of("TSVAL"), strict=True))


class Treatments(NamedTuple):
    assigned: pd.Series
    received: pd.Series
    differs: pd.Series


def treatments(study: Study, knows_safety: bool) -> Treatments:
    values, subjects, rule = PerSubject(study.data), study.subjects, study.rule("ARM")
    assigned = subjects["ARM"]
    if rule and IS_ACTUAL.fullmatch(rule.note.variable):  # the team counts by the treatment received
        assigned = values.first("TRTSEQP", "ARM") if has_periods(study.data) else values.first("TRT01P", "ARM")
    by_period = sequence(values.subjects, adsl_variables(study.data, ACTUAL))
    if has_periods(study.data):
        is_whole = len(adsl_variables(study.data, ACTUAL)) > 1
        received = otherwise(values.first("TRTSEQA"), by_period if is_whole else values.first("ACTARM"), by_period)
    else:
        received = otherwise(by_period, values.first("TRTSEQA", "ACTARM", "ACTARMUD"))
    if knows_safety:
        received = received.where(subjects["SAFPOP"], "")
    differs = _differs(study, values, assigned, received).where(received != "", "")
    return Treatments(assigned.where(subjects["has_arm"], ""), received, differs)


def _differs(study: Study, values: PerSubject, assigned: pd.Series, received: pd.Series) -> pd.Series:
    """Like is compared with like, since ARM and TRT01P word one treatment differently.

    Periods come first: a subject who left after the first has half the sequence, and nothing wrong in it.
    """
    by_period = [
        _compared(values.first(name), values.first(f"{name[:-1]}A")) for name in adsl_variables(study.data, PLANNED)
    ]
    answers = values.blank
    for answer in by_period:
        answers = answers.where((answers == "Y") | (answer == ""), answer)
    is_alike_in_wording = is_among(mapped(received, spelling_key), mapped(assigned, spelling_key))
    return otherwise(
        answers,
        _compared(values.first("TRTSEQP"), values.first("TRTSEQA")),
        _compared(values.first("ARM"), values.first("ACTARM")),
        _compared(assigned, received).where(is_alike_in_wording, UNKNOWN),
        values.blank + UNKNOWN,
    )


def _compared(planned: pd.Series, actual: pd.Series) -> pd.Series:
    """Blank where either is lacking."""
    was_given = actual.isin([arm for arm in actual.unique() if arm_class(arm) == ArmClass.ARM])
    answers = np.where(mapped(planned, spelling_key) == mapped(actual, spelling_key), "N", "Y")
    return pd.Series(answers, dtype="str").where((planned != "") & was_given, "")
