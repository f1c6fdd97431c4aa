"""The cells of a page's head and foot, read one by one: a title apart from what stands beside it, and the fields."""

import re
from collections.abc import Iterator
from dataclasses import replace

from submissions.formats.pdf.reading.lines import Line

# "ID: DM", "Site ____", "[DM]", "Page 2" and "Protocol AB-1", but not "Labs: Urine" or "Protocol Deviations".
BESIDE_A_TITLE = re.compile(
    r"(?:\w+ )?(?:id|oid|code|no\.?|number|date|initials|version|site|subject|protocol|study) ?[:#]|.*__"
    r"|(?:page|version) \d[\d./ of]*$|(?:protocol|study) \S*\d\S*$|\[\w+\]$",
    re.I,
)
# Of the title, in whatever type: "(Supine)", "- Part 2" and "continued".
GOES_ON = re.compile(r"[(–—-]|cont(inued|['’]?d)?\b|page \d+ ?(of|/)", re.I)
VISIT_LABEL = re.compile(r"(?:study )?(?:visit|event|folder|time ?point)(?: name| label)? ?: ?(.*)", re.I)
FORM_LABEL = re.compile(r"(?:form|e?crf)(?: name| title)? ?: ?(.*)", re.I)


def title_of(line: Line) -> Line:
    """The line without its fields, and without cells in smaller type."""
    cells = [cell for cell in line.cells if not BESIDE_A_TITLE.match(cell.text)]
    if not cells:
        return line
    largest = max(cells, key=lambda cell: cell.size)
    title = [cell.text for cell in cells if cell.size > largest.size * 0.9 or GOES_ON.match(cell.text)]
    if len(title) == len(line.cells):
        return line
    return replace(largest, text=" ".join(title), top=line.top)


def fields_of(line: Line) -> list[str]:
    """Its cells, parted at bars too. A label takes the next cell as its value, unless that is a label itself."""
    fields: list[str] = []
    for cell in line.cells or [line]:
        for text in cell.text.split(" | "):
            if fields and fields[-1].endswith(":") and ":" not in text:
                fields[-1] += f" {text}"
            else:
                fields.append(text)
    return fields


def values_of(label: re.Pattern[str], lines: list[Line]) -> Iterator[str]:
    """Takes "Visit: Surgery". Leaves a blank to fill in, a box to tick, and a value that runs into another field."""
    for line in lines:
        for field in fields_of(line) if ":" in line.text else ():
            found = label.fullmatch(field)
            if found and found[1][:1].isalnum() and not re.search(r"__|[:?]", found[1]):
                yield found[1]
