"""What one walk through a PDF's pages gives: its title, its outputs, and the file rules' verdicts."""

from pathlib import Path
from typing import Any, NamedTuple

from submissions.checks.given_pdfs import GivenPdfs, Question, Reading
from submissions.checks.pdf_pages import Verdict
from submissions.engine.aide import NO_AIDE, Aide
from submissions.engine.findings import Refusal
from submissions.engine.runs import Progress, Source
from submissions.engine.titles import Title
from submissions.formats.pdf.joining.batches import InBatch
from submissions.formats.pdf.reading.pages import Pages
from tlf.engine.plan.inputs import stem_of
from tlf.engine.plan.own_titles import completed_by_name
from tlf.engine.plan.pdf_titles import NumberedOutput, outputs_on, title_on


class PdfReading(NamedTuple):
    title: Title
    outputs: list[NumberedOutput]
    verdicts: list[Verdict]
    in_batch: InBatch | None


Readings = dict[Source, PdfReading | Refusal]


def read_ready(pdfs: list[Source], cache: Path, progress: Progress, aide: Aide) -> Readings:
    """Those that came as PDFs."""
    return _read({pdf: stem_of(pdf.name) for pdf in pdfs}, cache, progress, aide)


def read_converted(titles: dict[Source, Title], cache: Path, progress: Progress) -> Readings:
    """Each PDF comes with the title of its source."""
    return _read(titles, cache, progress)


def keep_converted(pages: Pages, verdicts: list[Verdict], title: Title, cache: Path) -> None:
    """Of pages that have just been walked, so that `read_converted` need not walk them again."""
    GivenPdfs(QUESTION, cache).keep(Source.of(pages.path), title, Reading(verdicts, _titles(pages, title)))


def _read(hints: dict[Source, Any], cache: Path, progress: Progress, aide: Aide = NO_AIDE) -> Readings:
    readings = GivenPdfs(QUESTION, cache, aide).read(hints, progress) if hints else {}
    return {pdf: read if isinstance(read, Refusal) else _restored(read) for pdf, read in readings.items()}


def _titles(pages: Pages, hint: Title | str) -> dict[str, Any]:
    """The hint is the title, or else the file's name without its extension."""
    first = hint if isinstance(hint, Title) else completed_by_name(title_on(pages, hint), hint, "PDF")
    return {"first": vars(first), "outputs": [[vars(title), page] for title, page in outputs_on(pages, first)]}


def _restored(read: Reading) -> PdfReading:
    outputs = [NumberedOutput(_title(fields), page) for fields, page in read.answer["outputs"]]
    return PdfReading(_title(read.answer["first"]), outputs, read.verdicts, read.in_batch)


def _title(fields: dict[str, Any]) -> Title:
    return Title(**fields | {"lines": tuple(fields["lines"])})


QUESTION = Question(_titles, Path(__file__).parent)
