"""Where ADSL and DM disagree on who the subjects are, and on what they received."""

import pandas as pd

from bimo.engine.study.disposition import part_of_study
from bimo.engine.study.model import Study
from bimo.engine.study.periods import has_periods
from bimo.engine.study.phrases import ArmClass, arm_class
from bimo.engine.study.records import SUBJECTS, Records
from submissions.formats.datasets.texts import is_among, mapped

CORRECT = "Correct the data, and upload it again."


def compare_adsl_with_dm(study: Study) -> None:
    adsl, dm = study.data["ADSL"], study.data["DM"]
    not_in_dm = ~is_among(adsl.ids, dm.ids)
    if not_in_dm.any():
        message = "Subjects are in ADSL but not in DM"
        study.findings.warning("data.not-in-dm", message, adsl.dataset.at("USUBJID"), CORRECT, adsl.ids[not_in_dm])
    was_treated = (dm.text_of("RFXSTDTC") != "") & ~_left_in_run_in(dm, study)
    left_out = was_treated & ~is_among(dm.ids, adsl.ids)
    if left_out.any():
        message = "Subjects with a first dose in DM are not in ADSL, and count as screened only"
        at = dm.dataset.at("USUBJID")
        study.findings.error("data.not-in-adsl", message, at, "Add them to ADSL.", dm.ids[left_out])
    if adsl.dataset.has("TRT01A") and dm.dataset.has("ACTARM") and not has_periods(study.data):
        _compare_actual_arms(dm, study)


def _compare_actual_arms(dm: Records, study: Study) -> None:
    subjects = study.data[SUBJECTS]
    in_adsl, in_dm = subjects.variable("ADSL.TRT01A").text(), subjects.variable("DM.ACTARM").text()
    is_worded_alike = in_dm.isin(in_adsl.unique())
    differs = (in_adsl != in_dm) & is_worded_alike & study.subjects["SAFPOP"]
    if differs.any():
        message = "DM.ACTARM differs from ADSL.TRT01A, which the listings show as the treatment received, for"
        remedy = "Explain it in the reviewer's guide."
        ids = study.subjects["USUBJID"][differs]
        study.findings.warning("data.actual-arm", message, dm.dataset.at("ACTARM"), remedy, ids)


def _left_in_run_in(dm: Records, study: Study) -> pd.Series:
    """By their arm, the reason for having none, or doses in no other epoch."""
    in_run_in = mapped(dm.text_of("ARM"), arm_class) == ArmClass.RUN_IN
    in_run_in |= mapped(dm.text_of("ARMNRS"), arm_class) == ArmClass.RUN_IN
    doses = study.data.peek("EX")
    if doses and doses.dataset.has("EPOCH"):
        is_before = mapped(doses.text_of("EPOCH"), part_of_study) == "before"
        in_run_in |= is_among(dm.ids, doses.ids[is_before]) & ~is_among(dm.ids, doses.ids[~is_before])
    return in_run_in
