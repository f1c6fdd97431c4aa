"""Opening a PDF that someone else made."""

import io
import shutil
from pathlib import Path
from typing import BinaryIO

import pikepdf

from submissions.engine import limits
from submissions.engine.findings import Refusal
from submissions.engine.runs import Source
from submissions.formats.archives import reading

TAIL = 1 << 17  # bytes: some systems pad a file to a whole block


def open_pdf(source: Source) -> pikepdf.Pdf:
    """The caller closes it. Pages copied out of it keep their content, so thousands of files need one handle."""
    with reading(source) as file:
        if b"%PDF-" not in file.read(1024):
            raise Refusal("pdf.not-a-pdf", "This is not a PDF.", source.location, "Check that it is the right file.")
        file.seek(max(file.seek(0, io.SEEK_END) - TAIL, 0))
        if b"%%EOF" not in file.read().rstrip(b"\x00")[-2048:]:
            raise damaged(source)  # the library would quietly rebuild what is left of it
        try:
            pdf = _parsed(file)
            pages = _count_pages(pdf)
        except pikepdf.PasswordError as error:
            raise Refusal(
                "pdf.password", "The PDF needs a password.", source.location, "Save a copy without one."
            ) from error
        except (pikepdf.PdfError, RuntimeError, ValueError) as error:
            raise damaged(source) from error
    if not 0 < pages <= limits.limit("PDF_PAGES"):
        pdf.close()
        raise limits.past_limit("PDF_PAGES", source.location) if pages else damaged(source)
    return pdf


def _parsed(file: BinaryIO) -> pikepdf.Pdf:
    """A mapped file is parsed without a call into Python for every few bytes."""
    try:
        return pikepdf.open(file, access_mode=pikepdf.AccessMode.mmap_only)
    except OSError:  # some network drives cannot be mapped
        file.seek(0)
        return pikepdf.open(io.BytesIO(file.read()))


def _count_pages(pdf: pikepdf.Pdf) -> int:
    try:
        return len(pdf.pages)
    except Exception:
        pdf.close()  # Windows cannot remove a file that is still mapped
        raise


def damaged(source: Source) -> Refusal:
    return Refusal(
        "pdf.damaged", "The PDF is cut off, damaged or has no pages.", source.location, "Save or copy it again."
    )


def copy_pdf(source: Source, path: Path) -> None:
    open_pdf(source).close()
    shutil.copyfile(source.path, path)
