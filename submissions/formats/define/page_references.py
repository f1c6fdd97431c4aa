"""Page numbers as define.xml and a CRF's annotations write them."""

import re
from collections.abc import Iterable

LONGEST_RANGE = 2000  # pages
# "See annotations on pages 3-5", but not "Page 3 of 5".
SEE_PAGE = re.compile(
    r"\b(?:see|same as|refer to|(?:repeat|duplicate|copy) of|annotat\w+ (?:are |is )?(?:on|as|at))\b"
    r"[^.\n\d]{0,40}?\bp(?:ages?|g\.?|\.) ?#?(\d{1,5}(?:(?:, ?| and | ?[&–-] ?| to )\d{1,5})*)",
    re.I,
)
OTHER_DOCUMENT = re.compile(r"\b(protocol|guide|guidelines?|manual|c?sdrg|sap)\b", re.I)


def page_numbers(text: str) -> list[int]:
    """Of a list such as "3, 7-9"."""
    ranges = re.findall(r"(\d{1,6})(?: ?(?:[–-]|to) ?(\d{1,6}))?", text)
    return [page for first, last in ranges for page in range(int(first), int(last or first) + 1)[:LONGEST_RANGE]]


def pages_to_see(annotations: list[str], printed_lines: Iterable[str]) -> list[int]:
    """The pages, from 1, whose annotations a page says to see. "See the protocol, page 4" means none."""
    if annotations:
        texts = [text.replace("\n", " ") for text in annotations]
    else:
        texts = [line for line in printed_lines if "annotat" in line.lower() or len(line) < 20]
    texts = [text for text in texts if SEE_PAGE.search(text) and not OTHER_DOCUMENT.search(text)]
    return page_numbers(" ".join(numbers for text in texts for numbers in SEE_PAGE.findall(text)))
