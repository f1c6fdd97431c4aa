"""Saying which outputs are left out of the bundle, and which numbers and titles look wrong."""

from collections import Counter

from submissions.engine.findings import Findings
from tlf.engine.plan.doubts import report_doubts
from tlf.engine.plan.order import EXCLUDED, MISSING, READY, UNLISTED, Planned


def report_plan(plan: list[Planned], findings: Findings) -> None:
    for output in plan:
        _report_output(output, findings)
    report_doubts(plan, findings)
    numbers = Counter(part.number for output in plan if output.status == READY for part in output.with_further)
    if twice := [number for number, count in numbers.items() if number and count > 1]:
        remedy = "Renumber or exclude one."
        findings.warning("tlf.number-twice", "Several outputs have the number", remedy=remedy, items=twice)


def _report_output(output: Planned, findings: Findings) -> None:
    names = [output.name or output.number]
    if output.status == MISSING:
        message = "Outputs are listed, and there is no file for them"
        findings.error("tlf.missing", message, remedy="Add the files, or set Include to N.", items=names)
    elif output.status == UNLISTED:
        message = "Files that the titles sheet does not list are left out"
        findings.warning("tlf.unlisted", message, remedy="List them, if they belong.", items=names)
    elif output.status == EXCLUDED:
        findings.note("tlf.excluded", "Outputs are excluded", items=names)
