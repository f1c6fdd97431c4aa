"""A study's CRF as a build would read it now, for the pages that correct it."""

from dataclasses import dataclass
from typing import Any

from acrf.engine.bookmarks.workbooks import trial_visits
from acrf.engine.crf.reading import Reading, read_crf
from acrf.job import inputs_of
from submissions.engine.findings import Finding, Findings
from submissions.engine.runs import Source
from submissions.formats.pdf.reading.opening import open_pdf
from submissions.inputs import current_files, inputs_now
from submissions.models import StoredFile, Study

CORRECTIONS = "acrf"  # their name in the store


@dataclass(frozen=True)
class CrfNow:
    file: StoredFile
    reading: Reading
    findings: list[Finding]
    corrections: dict[str, Any]
    suggested_visits: list[str]  # from TV, where there is no matrix
    is_overridden: bool  # by a bookmarks workbook
    inputs: list[Any]  # the files and options, any of which can shift a page or a tick

    def context(self) -> dict[str, Any]:
        """What every page shows of it."""
        return {
            "file": self.file,
            "findings": self.findings,
            "is_overridden": self.is_overridden,
            "corrections": self.corrections,
        }

    def picture_of(self, page: int) -> int:
        """The page's number in the uploaded file."""
        return page + self.reading.skipped + 1


def crf_now(study: Study) -> CrfNow:
    files, chosen = inputs_now(study, "acrf")
    crf, options = inputs_of(files, chosen)
    findings = Findings()
    with open_pdf(crf) as pdf:
        reading = read_crf(crf, pdf, options, findings)
    suggested_visits = []
    if options.tv and not options.matrix:
        suggested_visits = trial_visits(Source.of(options.tv), findings, options.encoding)
    uploaded = current_files(study, "acrf") or current_files(study, "acrf-blank")
    return CrfNow(
        file=uploaded[0],
        reading=reading,
        findings=findings.all(),
        corrections=dict(options.corrections),
        suggested_visits=suggested_visits,
        is_overridden=bool(options.bookmarks),
        inputs=[[source.path.name for _, source in files.files], chosen],
    )
