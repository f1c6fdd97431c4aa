"""What someone should check of the outputs' numbers and titles. The build and the browser both say this."""

from typing import NamedTuple

from submissions.engine.findings import Findings
from submissions.engine.titles import NUMBERED
from tlf.engine.plan.agreement import same_number
from tlf.engine.plan.planned import PRINTED_TITLE, READY, Planned


class Concern(NamedTuple):
    code: str
    message: str
    remedy: str


NO_NUMBER = Concern("tlf.no-number", "No number was found for", "Give it in the titles sheet.")
NUMBER_DIFFERS = Concern(
    "tlf.number-differs", "The number in the contents is not the one printed on the output", "Correct one of them."
)
TITLE_DIFFERS = Concern(
    "tlf.title-differs",
    "The title in the contents is not the one printed on the output",
    f"Correct one of them, or leave the sheet's blank. If both are meant, put the page's in a {PRINTED_TITLE} column.",
)
GUESSED = Concern(
    "tlf.title-guessed", "A number or title is a guess", "Look at the page, and give the right one in the titles sheet."
)


class Doubt(NamedTuple):
    concern: Concern
    item: str  # in a finding, among other outputs
    remark: str  # beside the output's own row


def report_doubts(plan: list[Planned], findings: Findings) -> None:
    for output in plan:
        for part in output.with_further:
            for concern, item, _ in doubts_of(part):
                findings.warning(concern.code, concern.message, remedy=concern.remedy, items=[item])


def doubts_of(output: Planned) -> list[Doubt]:
    if output.status != READY:
        return []
    doubts, name, printed = [], output.name, output.printed
    if not output.number:
        doubts.append(Doubt(NO_NUMBER, name, "No number was found."))
    elif _is_renumbered(output):
        item = f"{output.number} ({name} says {output.own_number})"
        doubts.append(Doubt(NUMBER_DIFFERS, item, f"The output says {output.own_number}."))
    if printed.number_doubt and "number" not in output.from_sheet:
        doubts.append(_guess(name, f"{output.number} {printed.number_doubt}"))
    if printed.text_doubt and "title" not in output.from_sheet:
        subject = f"“{output.title}”" if output.title else "The title"
        doubts.append(_guess(name, f"{subject} {printed.text_doubt}"))
    if output.is_retitled:
        item = f"“{output.title}” ({name} says “{printed.text}”)"
        doubts.append(Doubt(TITLE_DIFFERS, item, f"The output says “{printed.text}”."))
    return doubts


def _guess(name: str, reason: str) -> Doubt:
    return Doubt(GUESSED, f"{name}: {reason}", f"{reason}.")


def _is_renumbered(output: Planned) -> bool:
    """Takes `Table 2` for a file that says `Table 1`. Leaves an id such as `TSIDEM01`, on either side."""
    numbers = output.number, output.own_number
    are_comparable = all(NUMBERED.match(number) or number[:1].isdigit() for number in numbers)
    return are_comparable and not same_number(*numbers)
