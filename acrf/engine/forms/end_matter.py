"""What follows the last form: codelists, indexes, notes, approvals, and summaries of rules and mappings."""

import re

from acrf.engine.crf.names import key, unnumbered, whole
from acrf.engine.crf.pages import Page, stands_out
from acrf.engine.forms.model import Piece

# A heading is made only of these words, with at least one of the first kind.
SUBJECTS = re.compile(
    r"code ?lists?|dictionar(y|ies)|terminology|index(es)?|(foot|end)?notes|signatures?|approvals?|sign.?off|rules?"
    r"|edit checks?|derivations|mappings?|appendi(x|ces)|glossary|abbreviations"
    r"|(revision|version|change) (history|log)",
    re.I,
)
FILLERS = re.compile(
    r"\b(and|of|for|by|to|the|all|[ae]?crfs?|forms?|study|design|sponsor|document|data|sdtm|cdash|controlled|general"
    r"|annotations?|variables?|items?|fields?|unit|values?|tables?|lists?|listings?|summary|summaries|details"
    r"|definitions?|reports?|pages?|sheet|electronic|alphabetical|coding|validation|[a-z]|[ivx]+|\d+)\b",
    re.I,
)


def is_end_heading(text: str) -> bool:
    """Takes "Appendix B: Codelists" and "CRF Approval"; leaves "Body Mass Index" and "Investigator Signature"."""
    rest, count = SUBJECTS.subn(" ", unnumbered(whole(text[:200])))
    return count > 0 and not re.search(r"\w", FILLERS.sub("", rest))


def end_matter(pages: list[Page], headings: list[Piece], sure: list[Piece]) -> dict[int, str]:
    """Each page of it, with the heading that it stands under.

    It starts at such a heading, after the last page that is annotated or has one of the `sure` headings.
    """
    if not headings:
        return {}
    last_of_forms = _last_page_of_forms(pages, headings, sure)
    forms = {key(heading.form) for heading in headings if heading.page <= last_of_forms}
    headed = {heading.page: heading.form for heading in headings}
    found: dict[int, str] = {}
    title = ""
    for page in pages[last_of_forms + 1 :]:
        if end_heading := _end_heading(page, headed.get(page.number, "")):
            title = end_heading
        elif page.number in headed and (key(headed[page.number]) in forms or _asks(page)):
            found.clear()  # the forms go on
            title = ""
        if title:
            found[page.number] = title
    return found


def _last_page_of_forms(pages: list[Page], headings: list[Piece], sure: list[Piece]) -> int:
    """The last that is certainly a form's."""
    first_headed = min(heading.page for heading in headings)
    surely_headed = [heading.page for heading in sure]
    annotated = [page.number for page in pages if page.notes]
    return max(first_headed, *surely_headed, *annotated, 0)


def _end_heading(page: Page, found_as: str) -> str:
    """The page's own heading. "Notes" under "Vital Signs" heads only a section."""
    if found_as:
        return found_as if is_end_heading(found_as) else ""
    head = page.from_top[:4]
    return next((line.text for line in head if stands_out(line, page) and is_end_heading(line.text)), "")


def _asks(page: Page) -> bool:
    return any("___" in line.text or line.text.endswith(("?", ":")) for line in page.lines)
