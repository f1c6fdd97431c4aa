"""The last step for every PDF: bookmarks, opening view, fast web view, and reading it back."""

from collections.abc import Sequence
from pathlib import Path

import pikepdf
import pypdf
from pikepdf import Name

from submissions.formats.findings import Location, Refusal
from submissions.formats.pdf.outline import Bookmark, read_outline, write_outline


def finish(pdf: pikepdf.Pdf, bookmarks: Sequence[Bookmark], path: Path, title: str = "") -> None:
    """Save the PDF and close it."""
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
    read_back(path, pages, bookmarks)


def read_back(path: Path, pages: int, bookmarks: Sequence[Bookmark]) -> None:
    """A parser other than the writer must find the same pages and bookmarks."""
    try:
        with path.open("rb") as file:
            reader = pypdf.PdfReader(file)
            fault = ""
            if len(reader.pages) != pages:
                fault = f"it has {len(reader.pages):,} pages of {pages:,}"
            elif read_outline(reader) != list(bookmarks):
                fault = "its bookmarks differ from those written"
    except pypdf.errors.PyPdfError as error:
        fault = str(error)
    if fault:
        raise failed_read_back(path, fault)


def failed_read_back(path: Path, fault: str) -> Refusal:
    path.unlink(missing_ok=True)
    return Refusal(
        "pdf.read-back",
        f"The PDF does not read back as it was written, so it is not offered: {fault}.",
        Location(path.name),
        "Check that the disk has room and build again. If it happens again, report it.",
    )
