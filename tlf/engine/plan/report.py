"""Saying which outputs are left out of the bundle, and which numbers look wrong."""

from collections import Counter

from submissions.engine.findings import Findings
from submissions.engine.titles import NUMBERED
from tlf.engine.plan.order import EXCLUDED, MISSING, READY, UNLISTED, Planned, same_number


def report_plan(plan: list[Planned], findings: Findings) -> None:
    for output in plan:
        _report_output(output, findings)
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
    elif output.status == READY and not output.number:
        remedy = "Give it in the titles sheet."
        findings.warning("tlf.no-number", "No number was found for", remedy=remedy, items=names)
    elif output.status == READY and _is_renumbered(output):
        message = "The number in the contents is not the one printed on the output"
        items = [f"{output.number} ({output.name} says {output.own_number})"]
        findings.warning("tlf.number-differs", message, remedy="Correct one of them.", items=items)


def _is_renumbered(output: Planned) -> bool:
    """Takes `Table 2` for a file that says `Table 1`. Leaves an id such as `TSIDEM01`, which is no printed number."""
    is_comparable = output.own_number and (NUMBERED.match(output.number) or output.number[0].isdigit())
    return bool(is_comparable) and not same_number(output.number, output.own_number)
