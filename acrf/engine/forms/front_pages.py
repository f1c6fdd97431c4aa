"""Pages that start no form, whatever their headings: the cover, instructions, and lists of contents."""

import re

from acrf.engine.crf.names import key, keys, whole
from acrf.engine.crf.pages import Page
from acrf.engine.domains.labels import is_flattened, variable_domains

LEADER = re.compile(r"(\. ?){5}\d+$")  # "Vital Signs ..... 12", not "Other... 2"
CONTENTS = re.compile(r"(table of )?contents|index( of forms)?|list of forms|visit (form )?matrix", re.I)
COVER_WORDS = "case report form", "crf", "casebook", "protocol"
LINES_ON_A_COVER = 16
INSTRUCTIONS = re.compile(r"\b(instructions|guidelines|guidance|conventions|how to)\b", re.I)
ANSWER = re.compile(r"\?|__|[☐□❑○]|\b(Yes|YES)\b")


def has_cover(pages: list[Page]) -> bool:
    """A short first page that says "Case Report Form" is one; not if it asks "Was consent given?"."""
    first, *others = pages
    if not others or len(first.lines) >= LINES_ON_A_COVER:
        return False
    text = " ".join(line.text for line in first.lines)
    has_fields = first.notes or variable_domains(text) or "___" in text or "?" in text
    says_so = any(word in text.lower() for word in COVER_WORDS)
    return not has_fields and (says_so or _has_largest_type(first, others))


def _has_largest_type(first: Page, others: list[Page]) -> bool:
    sizes_elsewhere = [line.size for page in others for line in page.lines]
    largest = max((line.size for line in first.lines), default=0)
    return bool(sizes_elsewhere) and largest > max(sizes_elsewhere)


def instruction_pages(pages: list[Page]) -> list[int]:
    """Those before the first annotated page that tell and do not ask. A form that is not annotated stays one."""
    first_annotated = next((page.number for page in pages if _is_annotated(page)), 0)
    running = {line.text for line in pages[first_annotated].from_top[:4]} if first_annotated else set()
    return [page.number for page in pages[:first_annotated] if _only_tells(page, running)]


def _is_annotated(page: Page) -> bool:
    """A legend on the cover does not count."""
    if page.notes:
        return page.number > 0 or any(variable_domains(note.text) for note in page.notes)
    return any(is_flattened(line.text) for line in page.lines)


def _only_tells(page: Page, running_head: set[str]) -> bool:
    lines = [line.text for line in page.from_top if line.text not in running_head]
    if any(ANSWER.search(line) for line in lines if not line.endswith(".")):
        return False
    sentences = sum(line.endswith(".") for line in lines)
    is_headed_so = any(INSTRUCTIONS.search(line) for line in lines[:1])
    return sentences > 0 and (is_headed_so or sentences >= max(3, len(lines) * 0.6))


def is_contents(page: Page, names: set[str]) -> bool:
    """A page headed "Contents", or mostly of forms' names, leaders or links; not a form that names two others.

    `names` are the keys of the forms.
    """
    if any(CONTENTS.fullmatch(whole(line.text)) for line in page.from_top[:4]):
        return True
    if page.notes:
        return False
    is_mostly_links = page.links >= max(4, len(page.lines) / 2)
    return is_mostly_links or _lists_forms(page, names) or _has_leaders(page)


def _lists_forms(page: Page, names: set[str]) -> bool:
    entries = [_without_page_number(line.text[:200]) for line in page.lines]
    named = [key(entry) for entry in entries if entry and not names.isdisjoint(keys(entry))]
    return len(set(named)) >= 4 and len(named) > len(entries) * 0.55


def _has_leaders(page: Page) -> bool:
    """On three lines, or on half of a shorter page's."""
    leaders = [line for line in page.lines if line.text[-1:].isdigit() and LEADER.search(line.text)]
    half = max(len(page.lines) / 2, 1)
    return len(leaders) >= min(3, half)


def _without_page_number(entry: str) -> str:
    """Or the marks of a printed matrix."""
    entry = re.sub(r"(?i)^form: ?", "", entry).rstrip("0123456789")
    while entry.endswith((" x", " X")):
        entry = entry[:-2]
    return entry.rstrip(" .·_✔✓")
