"""The last step for every PDF: bookmarks, opening view, fast web view, and reading it back."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

import pikepdf
from pikepdf import Name

from submissions.formats.pdf.outline import Bookmark, write_outline
from submissions.formats.pdf.reading.read_back import Links, read_back


def finish(
    pdf: pikepdf.Pdf, bookmarks: Sequence[Bookmark], path: Path, title: str = "", links: Links | None = None
) -> None:
    """Save the PDF and close it."""
    read_it_back = save(pdf, bookmarks, path, title, links)
    read_it_back()


def save(
    pdf: pikepdf.Pdf, bookmarks: Sequence[Bookmark], path: Path, title: str, links: Links | None
) -> Callable[[], None]:
    """Returns its read-back, which is still to be made."""
    write_outline(pdf, bookmarks)
    pdf.Root.PageMode = Name.UseOutlines
    for key in ("/PageLayout", "/OpenAction"):  # the reader's own layout and zoom apply
        if key in pdf.Root:
            del pdf.Root[key]
    if title:
        pdf.docinfo.Title = title
    pages = len(pdf.pages)
    path.parent.mkdir(parents=True, exist_ok=True)
    pdf.save(
        path,
        linearize=True,
        force_version="1.7",
        deterministic_id=True,
        stream_decode_level=pikepdf.StreamDecodeLevel.none,
        compress_streams=False,
        fix_metadata_version=False,
    )
    pdf.close()
    return partial(read_back, path, pages, bookmarks, links)
