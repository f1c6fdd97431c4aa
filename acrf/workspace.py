"""A study's CRF as a build would read it now, for the pages that correct it."""

from dataclasses import dataclass
from typing import Any

from acrf.engine.forms.model import Copy, Piece
from acrf.engine.options import Options
from acrf.job import inputs_of
from submissions.engine.findings import Finding, Findings
from submissions.engine.runs import Source
from submissions.inputs import current_files, inputs_now
from submissions.models import StoredFile, Study
from submissions.readers.pool import read_apart

CORRECTIONS = "acrf"  # their name in the store


@dataclass(frozen=True)
class FormsRead:
    """What the pages need of the engine's reading."""

    pieces: list[Piece]
    copies: list[Copy]
    identities: list[dict[str, Any]]  # by which a correction knows each piece that was found, and not added
    visits: dict[str, list[Copy]]
    unmatched: dict[str, str]  # the matrix's name: the nearest in the CRF, or blank
    suggested_visits: list[str]  # from TV, where there is no matrix
    skipped: int  # pages of an earlier contents list
    findings: list[Finding]


@dataclass(frozen=True)
class CrfNow:
    file: StoredFile
    reading: FormsRead
    corrections: dict[str, Any]
    is_overridden: bool  # by a bookmarks workbook
    inputs: list[Any]  # the files and options, any of which can shift a page or a tick

    def context(self) -> dict[str, Any]:
        """What every page shows of it."""
        return {
            "file": self.file,
            "findings": self.reading.findings,
            "is_overridden": self.is_overridden,
            "corrections": self.corrections,
        }

    def picture_of(self, page: int) -> int:
        """The page's number in the uploaded file."""
        return page + self.reading.skipped + 1


def crf_now(study: Study) -> CrfNow:
    files, chosen = inputs_now(study, "acrf")
    crf, options = inputs_of(files, chosen)
    uploaded = current_files(study, "acrf") or current_files(study, "acrf-blank")
    return CrfNow(
        file=uploaded[0],
        reading=read_apart(_read_forms, crf, options),
        corrections=dict(options.corrections),
        is_overridden=bool(options.bookmarks),
        inputs=[[source.path.name for _, source in files.files], chosen],
    )


def _read_forms(crf: Source, options: Options) -> FormsRead:
    from acrf.engine.crf.corrections import identities
    from acrf.engine.crf.reading import read_crf
    from acrf.engine.visits.trial_visits import trial_visits
    from submissions.formats.pdf.reading.opening import open_pdf

    findings = Findings()
    with open_pdf(crf) as pdf:
        reading = read_crf(crf, pdf, options, findings)
    suggested_visits = []
    if options.tv and not options.matrix:
        suggested_visits = trial_visits(Source.of(options.tv), findings, options.encoding)
    return FormsRead(
        pieces=reading.pieces,
        copies=reading.copies,
        identities=identities(reading.pages, [piece for piece in reading.pieces if not piece.is_added]),
        visits=reading.links.visits,
        unmatched=reading.links.unmatched,
        suggested_visits=suggested_visits,
        skipped=reading.skipped,
        findings=findings.all(),
    )
