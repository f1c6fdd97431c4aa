"""A second opinion on a form's labels, from the variables that are annotated on it."""

import re
from dataclasses import replace

from acrf.engine.crf.names import key
from acrf.engine.crf.pages import Page
from acrf.engine.domains.labels import NOT_SUBMITTED, base_of, has_variable_of, variable_domains
from acrf.engine.forms.model import Copy, Piece
from submissions.engine.findings import Findings, Location

# What an annotation maps its field to: "AETERM" or "RACEOTH in SUPPDM", but nothing of "Linked to AESPID".
MAPPED = re.compile(r"[A-Z][A-Z0-9.]+(?:\s+in\s+SUPP\w+)?")
IN_EVERY_HEADER = {"SUBJID", "SITEID", "INVID"}
UNPREFIXED = {"DM", "SV"}  # may be collected as STUDYID or VISIT alone


def check_labels(
    pages: list[Page], by_page: dict[int, list[Piece]], labeled: list[Copy], at: Location, findings: Findings
) -> None:
    """Warns of a label with no variable among those of other domains, and of variables with no label."""
    reported = set()
    for copy in labeled:
        its_pages = [pages[number] for number in copy.pages]
        mapped = _mapped_domains(its_pages)
        unlabeled = _without_label(mapped, copy, by_page)
        unused = _unused_labels(copy, its_pages) if mapped else []
        is_annotated = any(page.notes for page in its_pages)
        if not is_annotated and len(unused) < len(copy.domains):
            unlabeled = []  # printed names may be the database's own
        disagreement = (key(copy.form), *unlabeled, *unused)
        if (unlabeled or unused) and disagreement not in reported:
            reported.add(disagreement)
            page = mapped[unlabeled[0]] if unlabeled else _labeled_page(copy, unused[0])
            message = (
                f"“{copy.form}” is bookmarked under {', '.join(copy.domains)}, as it is labeled, "
                f"but its variables are of {', '.join(sorted(mapped))}."
            )
            remedy = "Correct the labels. Or set the domains in bookmarks.xlsx."
            findings.warning("acrf.domain-contradicted", message, replace(at, page=page + 1), remedy)


def _without_label(mapped: dict[str, int], copy: Copy, by_page: dict[int, list[Piece]]) -> list[str]:
    """A page's labels may serve all of its forms."""
    labels = {base_of(code) for number in copy.pages for piece in by_page[number] for code in piece.domains}
    return [code for code in mapped if base_of(code) not in labels]


def _texts(page: Page) -> list[str]:
    return [note.text for note in page.notes] or [line.text for line in page.lines]


def _mapped_domains(pages: list[Page]) -> dict[str, int]:
    """Each with the first page that has a variable of it."""
    domains: dict[str, int] = {}
    for page in pages:
        for text in _texts(page):
            if "RELREC" in text or NOT_SUBMITTED.search(text):
                continue
            for code in _mapped_by(text) if page.notes else variable_domains(text):
                domains.setdefault(code, page.number)
    return domains


def _mapped_by(annotation: str) -> frozenset[str]:
    variable = MAPPED.match(annotation)
    if variable is None or variable[0].removeprefix("DM.") in IN_EVERY_HEADER:
        return frozenset()
    return variable_domains(variable[0], True)


def _unused_labels(copy: Copy, pages: list[Page]) -> list[str]:
    """Takes AE on a form with only CMTRT. Leaves it beside AEXYZ, "--TERM" or "see page 3"."""
    text = " ".join(text for page in pages for text in _texts(page))
    if re.search(r"--[A-Z]{3}", text) or any(piece.sees for piece in copy.pieces):
        return []
    return [code for code in copy.domains if code not in UNPREFIXED and not _may_have_variable(code, text)]


def _may_have_variable(code: str, text: str) -> bool:
    any_variable = rf"\b(?:{base_of(code)}[A-Z0-9]{{3,6}}\b|{code}\.[A-Z]|in {code}\b)"
    return has_variable_of(code, text) or bool(re.search(any_variable, text))


def _labeled_page(copy: Copy, code: str) -> int:
    return next(piece.page for piece in copy.pieces if code in piece.domains)
