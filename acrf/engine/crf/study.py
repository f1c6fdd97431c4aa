"""The study's id, as the CRF's pages print it."""

import re
from collections import Counter

from acrf.engine.crf.header import fields_of
from acrf.engine.crf.pages import Page

# "Protocol No. ABC-101", but not "Study Drug".
LABELED = re.compile(r"\b(?i:protocol|study)(?i: no\.?| number| id| name| design)?:? ([A-Z][\w-]*\d[\w-]*)")
# "ABC-101" and "B7841003", but not "V10", "DEC-2024", "COVID-19" or a document's number, such as "SOP-012".
BARE = re.compile(
    r"(?!(?:E?CRF|FO?RM|SOP|DOC|TMP|TPL|REV|VER|JAN|FEB|MAR|APR|MAY|JUN|JUL|AUG|SEP|OCT|NOV|DEC)[\d_-])"
    r"(?=\S{6})(?=[^ ]*\d{3})[A-Z][A-Z\d]*(?:[_-][A-Z\d]+)*(?=$|[ :,])"
)


def printed_study(pages: list[Page]) -> str:
    """The id that follows a label, or else the only one that starts a cell of nearly every page's running head."""
    labeled = Counter(name for page in pages[:20] for line in page.lines for name in LABELED.findall(line.text))
    if labeled:
        return max(labeled, key=labeled.__getitem__)
    heads = Counter(name for page in pages for name in _bare_ids(page))
    running = [name for name, count in heads.items() if count >= max(len(pages) * 0.8, 3)]
    return running[0] if len(running) == 1 else ""


def _bare_ids(page: Page) -> set[str]:
    return {found[0] for line in page.from_top[:3] for field in fields_of(line) if (found := BARE.match(field))}
