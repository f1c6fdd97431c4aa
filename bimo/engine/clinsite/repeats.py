"""One event that stands in several records, as ADaM repeats one for each period in which it lasts."""

from dataclasses import replace

import numpy as np
import pandas as pd

from bimo.engine.spec.rules import Rule
from bimo.engine.study.records import Records
from submissions.engine.findings import counted

PERIODS = ("APERIOD", "APERIODC", "APHASE")


def counting_repeats_once(rule: Rule, records: Records, selected: np.ndarray) -> Rule:
    """The rule, with a Unique By where the selected records repeat a sequence number and its term."""
    domain = records.name.removeprefix("AD")[:2]
    sequence = next(filter(records.dataset.has, (f"{domain}SEQ", "SRCSEQ")), "")
    terms = [name for name in (f"{domain}TERM", f"{domain}DECOD") if records.dataset.has(name)][:1]
    is_numbered = sequence and not records.variable(sequence).missing[selected].any()
    if not is_numbered:
        _report_likely_repeats(rule, records, selected, [*terms, f"{domain}STDTC", "ASTDT"])
        return rule
    keys = _keys(records, [sequence, *terms])[selected]
    repeated = keys.duplicated()
    if not repeated.any():
        return rule
    rows = repeated.index[repeated]
    message = (
        f"{rule.variable} is {int((~repeated).sum()):,}, from {counted(len(repeated), 'record')}: "
        f"records of one subject that repeat {' and '.join([sequence, *terms])} count once, for"
    )
    period = next(filter(records.dataset.has, PERIODS), "")
    how = f"give {rule.variable} the Unique By {sequence} {period}" if period else "number them apart"
    items = records.ids[rows] + f" ({sequence} " + records.text_of(sequence)[rows] + ")"
    remedy = f"Confirm it with the Unique By {sequence}. To count each record, {how}."
    alike = records.in_files(keys.index[keys.duplicated(keep=False)])
    records.study.findings.warning("count.repeats", message, records.dataset.at(sequence), remedy, items, alike)
    return replace(rule, unique_by=" ".join([sequence, *terms]))


def _keys(records: Records, names: list[str]) -> pd.DataFrame:
    return pd.DataFrame({"subject": records.subject} | {name: records.text_of(name) for name in names})


def _report_likely_repeats(rule: Rule, records: Records, selected: np.ndarray, describing: list[str]) -> None:
    """With no sequence number it cannot be known: the same term and start in two periods."""
    names = [name for name in describing if records.dataset.has(name)][:2]
    period = next(filter(records.dataset.has, PERIODS), "")
    if not names or not period:
        return
    keys = _keys(records, [*names, period])[selected]
    in_two_periods = keys.drop_duplicates().duplicated(["subject", *names])
    if in_two_periods.any():
        message = f"{rule.variable} counts each record, though some agree in {' and '.join(names)} across periods, for"
        remedy = f"If they are one event, give {rule.variable} the Unique By {' '.join(names)}."
        subjects = records.ids[in_two_periods.index[in_two_periods]]
        periods = keys.groupby(["subject", *names])[period].transform("nunique")
        alike = records.in_files(keys.index[periods > 1])
        records.study.findings.warning("count.repeats", message, records.dataset.at(period), remedy, subjects, alike)
