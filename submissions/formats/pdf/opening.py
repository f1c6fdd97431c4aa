"""Opening a PDF that someone else made."""

import io
import shutil
from pathlib import Path

import pikepdf

from submissions.formats import limits
from submissions.formats.archives import read_bytes
from submissions.formats.findings import Refusal
from submissions.formats.runs import Source


def open_pdf(source: Source) -> pikepdf.Pdf:
    """From memory, so that thousands can be joined without running out of file handles."""
    data = read_bytes(source)
    if b"%PDF-" not in data[:1024]:
        raise Refusal("pdf.not-a-pdf", "This is not a PDF.", source.location, "Check that it is the right file.")
    if b"%%EOF" not in data.rstrip(b"\x00")[-2048:]:
        raise damaged(source)  # the library would quietly rebuild what is left of it
    try:
        pdf = pikepdf.open(io.BytesIO(data))
        pages = len(pdf.pages)
    except pikepdf.PasswordError as error:
        raise Refusal(
            "pdf.password", "The PDF needs a password.", source.location, "Save a copy without one."
        ) from error
    except (pikepdf.PdfError, RuntimeError, ValueError) as error:
        raise damaged(source) from error
    if not pages:
        raise damaged(source)
    limits.enforce("PDF_PAGES", pages, source.location)
    return pdf


def damaged(source: Source) -> Refusal:
    return Refusal(
        "pdf.damaged", "The PDF is cut off, damaged or has no pages.", source.location, "Save or copy it again."
    )


def copy_pdf(source: Source, path: Path) -> None:
    open_pdf(source).close()
    shutil.copyfile(source.path, path)
