"""The pages of an output that a finding names."""

import re
from dataclasses import dataclass

from django.db.models import prefetch_related_objects

from submissions.engine.runs import Use
from submissions.kinds.declarations import kinds
from submissions.models import Finding, Output

QUOTED = re.compile(r"“[^”]*”")
PAGE = re.compile(r"\bpages? ([0-9]{1,6})\b")
BARE_NUMBER = re.compile(r"[0-9]{1,6}")


@dataclass(frozen=True)
class NamedPages:
    output: Output
    pages: list[int]  # as the output counts them
    shift: int  # how far that is from the finding's own count


def named_pages(finding: Finding) -> NamedPages | None:
    numbers = _numbers(finding)
    if not numbers:
        return None
    prefetch_related_objects([finding.build], "outputs")  # once for all of a build's findings
    outputs = [output for output in finding.build.outputs.all() if output.is_pdf]
    shift = kinds()[finding.build.deliverable.kind].page_shift(finding)
    if shift is not None:
        matching = [output for output in outputs if output.use == Use.MAIN]
    else:
        file = finding.location.get("file", "")
        matching = [output for output in outputs if file in (output.path, output.name)]
    if len(matching) != 1:  # a pool has one file of a name for each study
        return None
    return NamedPages(matching[0], [number + (shift or 0) for number in numbers], shift or 0)


def links_every_item(finding: Finding) -> bool:
    """Its items are page numbers and nothing else, so the links to them say it all."""
    named = named_pages(finding) if all(map(BARE_NUMBER.fullmatch, finding.items)) else None
    return named is not None and set(map(int, finding.items)) <= set(named.pages) and not named.shift


def _numbers(finding: Finding) -> list[int]:
    """Takes the item "Vital Signs (page 12)", and leaves "“see page 4”", which only quotes a text."""
    place = finding.location.get("page")
    numbers = [place] if place else []
    # Bare numbers may be sites, or pages that a file lacks.
    are_pages = str(place) in finding.items if place else "page" in finding.message.lower()
    for item in finding.items:
        if are_pages and BARE_NUMBER.fullmatch(item):
            numbers.append(int(item))
        numbers += map(int, PAGE.findall(QUOTED.sub("", item)))
    return [number for number in dict.fromkeys(numbers) if number]
