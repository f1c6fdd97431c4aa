"""bookmarks.xlsx, and the matrix that is offered where there is none."""

from acrf.engine.crf.names import RUNNING, unnumbered
from acrf.engine.crf.reading import Reading
from acrf.engine.visits.trial_visits import trial_visits
from submissions.engine.findings import Findings
from submissions.engine.runs import File, Source
from submissions.formats.pdf.outline import Bookmark, walk
from submissions.formats.spreadsheets.writer import Rows


def bookmark_sheets(bookmarks: list[Bookmark], reading: Reading) -> dict[str, Rows]:
    """Only the first sheet is read back."""
    found: Rows = [
        [copy.form, copy.pages[0] + 1, copy.pages[-1] + 1, ", ".join(copy.domains)] for copy in reading.copies
    ]
    return {
        "Bookmarks": [
            ["Level", "Title", "Page", "Top"],
            *([level + 1, bookmark.title, bookmark.page + 1, bookmark.top] for level, bookmark in walk(bookmarks)),
        ],
        "As found": [["Form", "First Page", "Last Page", "Domains"], *found],
    }


def matrix_to_fill(reading: Reading, tv: File | None, findings: Findings, encoding: str = "") -> Rows:
    planned = trial_visits(Source.of(tv), findings, encoding) if tv else ["Screening", "Visit 1", "Visit 2"]
    visits = [*planned, RUNNING]
    forms = dict.fromkeys(unnumbered(copy.form) for copy in reading.copies)
    return [["Form", *visits], *([form, *[""] * len(visits)] for form in forms)]
