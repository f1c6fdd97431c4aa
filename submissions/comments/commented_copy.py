"""Reading a commented PDF: which output it is a copy of, and what has been added to it."""

from collections import Counter
from typing import NamedTuple

from submissions.comments.places import quotes_at
from submissions.comments.review_copy import mark_of
from submissions.comparing.model import Area
from submissions.engine.findings import Refusal
from submissions.engine.runs import Source, Use
from submissions.formats.pdf.markup.model import Markup
from submissions.models import Build, Output
from submissions.readers.pool import read_apart


class Commented(NamedTuple):
    markups: list[Markup]
    quotes: list[str]  # for each, the words at its place
    left: Counter[str]


def read_copy(copy: Source, build: Build) -> tuple[Output, Commented]:
    """A review copy names its output. A plain download is known by its text: this build's first, then the newest."""
    mark = read_apart(_mark, copy, is_slow=True)
    pdfs = Output.objects.filter(build__deliverable=build.deliverable, path__endswith=".pdf").exclude(use=Use.PAGE)
    outputs = sorted(pdfs.select_related("build"), key=lambda output: (output.build != build, -output.build.number))
    tried = set()
    for output in outputs:
        if output.sha256 in tried or (mark and mark != mark_of(output)):
            continue
        tried.add(output.sha256)
        if commented := read_apart(_read, copy, Source(output.local_path, output.name), bool(mark), is_slow=True):
            return output, commented
    if mark and tried:
        message = "Pages of this review copy were added, removed, moved or edited, so its comments cannot be placed."
        remedy = "Download a new review copy, import the comments into it in Acrobat, and upload that."
    elif mark:
        message = "This is a review copy of another deliverable."
        remedy = "Upload it on that deliverable's Comments page."
    else:
        message = "This PDF is no copy of a document of this deliverable, in any of its builds."
        remedy = "Download a review copy from this page, comment in it, and upload that."
    raise Refusal("review.not-a-copy", message, copy.location, remedy)


def _mark(copy: Source) -> str:
    """In a reader."""
    from submissions.formats.pdf.markup.reading import copy_of

    return copy_of(copy)


def _read(copy: Source, original: Source, is_marked: bool) -> Commented | None:
    """In a reader. None if it is no copy of that. Of a review copy, only the pages with comments need be the same."""
    from submissions.formats.pdf.markup.reading import read_markups
    from submissions.formats.pdf.markup.same_pages import has_same_pages

    if not has_same_pages(copy, original, [] if is_marked else None):
        return None
    markups, left = read_markups(copy, original)
    if not has_same_pages(copy, original, {markup.page for markup in markups}):
        return None
    places = [(markup.page, None if markup.is_in_original else Area(*markup.box)) for markup in markups]
    return Commented(markups, quotes_at(original, places), left)
