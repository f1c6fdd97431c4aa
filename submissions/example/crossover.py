"""What a crossover adds to the synthetic study's rows."""

from collections.abc import Iterator

from submissions.example.records import Row
from submissions.example.study import CROSSOVER_DAY, Subject, status


def with_periods(row: Row, subject: Subject) -> Row:
    """A subject's ADSL record, with a status for each period in place of one for the whole treatment."""
    last_period = len(subject.treatments_received)
    by_period: Row = {"TRTSEQP": subject.planned_arm, "TRTSEQA": subject.actual_arm}
    by_period |= {"TRT02P": subject.second_arm, "TRT02A": subject.second_received}
    for period in (1, 2):
        reason = subject.treatment_reason if period == last_period else ""
        by_period[f"EOT{period:02}STT"] = status(reason) if period <= last_period else ""
        by_period[f"DCT{period:02}RS"] = reason
    return {name: value for name, value in row.items() if name not in ("EOTSTT", "DCTREAS")} | by_period


def in_periods(event: Row, subject: Subject) -> Iterator[Row]:
    """An event has a record for each period in which it lasts."""
    crossover = subject.start + CROSSOVER_DAY
    if event["ASTDT"] < crossover or not subject.second_received:
        yield event | {"APERIOD": 1, "TRTA": subject.received}
    if subject.second_received and (event["AENDT"] or subject.end) >= crossover:
        yield event | {"APERIOD": 2, "TRTA": subject.second_received}
