"""Building the BIMO package.

What loads pandas or another library is imported where it is used, so that the helpers can start first.
"""

import sys
import tempfile
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from bimo.engine.documents.checking import FileChecks
from bimo.engine.options import Options, StudyInput
from submissions.engine.aide import NO_AIDE, Aide
from submissions.engine.findings import Finding, Findings, Refusal, by_severity
from submissions.engine.runs import File, Output, Progress, Result, Source, Use, part_of, quiet
from submissions.engine.text import slug
from submissions.formats.archives import gather, write_zip

if TYPE_CHECKING:
    from bimo.engine.documents.package import FromData
    from bimo.engine.listings.bundling.meanwhile import Bundling
    from bimo.engine.listings.printing.binding import Place
    from bimo.engine.study.model import Study

WORTH_A_PROCESS = 300  # ready-made listings


def build_bimo(
    studies: Sequence[StudyInput], out: File, options: Options | None = None, progress: Progress = quiet
) -> Result:
    """Write the package of one study, or of several pooled, under `out`. Raises Refusal if it cannot."""
    run = _Run(Source.of(out).path, options or Options(), is_pooled=len(studies) > 1)
    try:
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch, run.helpers:
            for done, given in enumerate(studies):
                start, end = 0.9 * done / len(studies), 0.9 * (done + 1) / len(studies)
                run.add_study(given, Path(scratch), part_of(progress, start, end))
            run.finish(part_of(progress, 0.9, 1))
    except Refusal as refusal:
        refusal.others = run.all_findings()
        raise
    return Result(run.outputs, run.all_findings())


class _StudyFindings(NamedTuple):
    study: str  # blank for the findings about files that several studies share
    findings: Findings


class _Run:
    """One build: its studies one by one, and then what they share."""

    def __init__(self, out: Path, options: Options, is_pooled: bool):
        self.out, self.options, self.is_pooled = out, options, is_pooled
        self.findings = Findings()
        self.from_data: FromData | None = None
        self.study_findings: list[_StudyFindings] = []
        self.folders: dict[str, str] = {}  # by study
        self.outputs: list[Output] = []
        self.helpers = ExitStack()
        self.bundling: Bundling | None = None  # once it has begun
        self.aide = NO_AIDE

    def all_findings(self) -> list[Finding]:
        gathered = list(self.findings.all())
        for study, findings in self.study_findings:
            prefix = f"{study}: " if self.is_pooled and study else ""
            gathered += [replace(finding, message=prefix + finding.message) for finding in findings.all()]
        return by_severity(gathered)

    def add_study(self, given: StudyInput, scratch: Path, progress: Progress) -> None:
        findings = Findings()
        self.study_findings.append(_StudyFindings(given.label, findings))
        progress("Reading the data", 0)
        ready_made = gather(given.listing_files, scratch, findings) if given.listing_files else None
        if ready_made is not None and not given.data:
            self._bundle_without_data(given, ready_made, findings, progress)
            return
        bundling = self._start_bundling(ready_made or [])
        if "pandas" not in sys.modules:  # or there would be little loading for an aide to share
            self.aide = self.helpers.enter_context(Aide())
            from bimo.engine.head_start import with_head_start

            given = with_head_start(given, self.options, self.aide)
        # pandas takes a while to load, and bundling does without it.
        from bimo.engine.documents.package import FromData, expected_of

        self.from_data = self.from_data or FromData(self.out, self.options, self.findings, self.aide)
        studies = self.from_data.load_all(given, scratch, findings)
        self._keep_findings_of(studies)
        for done, study in enumerate(studies):
            share = part_of(progress, done / len(studies), (done + 1) / len(studies))
            place = self._place(study.id)
            if bundling is not None and not self.is_pooled:
                share("Reading the listings", 0)
                bundling.begin(expected_of(study), place, study.findings)
                self.bundling = bundling
            outputs = self.from_data.study_outputs(study, given, place, ready_made, share, self.bundling is not None)
            prefix = f"{study.id}: " if self.is_pooled else ""
            self.outputs += [replace(output, title=prefix + output.title) for output in outputs]

    def _keep_findings_of(self, studies: list["Study"]) -> None:
        """The data has now said which studies the last input holds."""
        of_files = self.study_findings.pop().findings
        if len(studies) > 1:
            self.is_pooled = True
            self.study_findings.append(_StudyFindings("", of_files))
        self.study_findings += [_StudyFindings(study.id, study.findings) for study in studies]

    def _start_bundling(self, ready_made: list[Source]) -> "Bundling | None":
        """It has an aide of its own, or the build's other calls would wait behind it."""
        if len(ready_made) < WORTH_A_PROCESS or self.options.only == "clinsite" or self.is_pooled:
            return None
        from bimo.engine.listings.bundling.meanwhile import Bundling  # which drawn listings do without

        return Bundling(ready_made, self.options, self.helpers.enter_context(Aide()))

    def _bundle_without_data(
        self, given: StudyInput, ready_made: list[Source], findings: Findings, progress: Progress
    ) -> None:
        from bimo.engine.listings.bundling.ready_made import Expected, bundle_ready_made
        from bimo.engine.spec.workbook import read_spec

        spec = read_spec(given.spec_files, findings, self.options.encoding)
        expected = Expected(given.label, [], [], spec["Listings"])
        place = self._place(given.label)
        self.outputs += bundle_ready_made(ready_made, expected, self.options, place, findings, progress)

    def _place(self, study: str) -> "Place":
        from bimo.engine.listings.printing.binding import Place

        if study in self.folders:
            message = f"Two of the studies are both {study}, so their rows could not be told apart."
            remedy = "Leave one out, or give it its own STUDYID in its spec."
            raise Refusal("clinsite.same-study", message, remedy=remedy)
        folder = slug(study)
        is_taken = folder == "site-level" or folder in self.folders.values()
        if is_taken:
            folder = f"{folder}-{len(self.folders) + 1}"
        self.folders[study] = folder
        return Place(self.out, folder, self.is_pooled)

    def _bundled(self, progress: Progress) -> list[Output]:
        if self.bundling is None:
            return []
        progress("Bundling the listings", 0.2)
        return self.bundling.outputs()

    def finish(self, progress: Progress) -> None:
        if self.from_data:
            from submissions.formats.datasets.memory import give_back_memory  # bundling does without Arrow

            give_back_memory()  # checking a long PDF needs as much again
        checks = self.from_data.checks if self.from_data else FileChecks(self.out, self.aide)
        checks.begin(self.outputs)
        if self.from_data and self.options.only != "listings":
            progress("Writing clinsite and define.xml", 0)
            awaited = partial(self._bundled, progress) if self.bundling is not None else None
            self.outputs = self.from_data.with_site_level(self.outputs, awaited)
        else:
            self.outputs = [*self._bundled(progress), *self.outputs]
        progress("Checking the outputs", 0.4)
        checks.finish(self.outputs, self.findings)
        if not self.options.is_trial:  # which leaves nothing that could pass for the package
            progress("Packing", 0.8)
            self._pack()
        self.aide.finish()
        if self.bundling is not None:
            self.bundling.finish()

    def _pack(self) -> None:
        package = self.out / "bimo-package.zip"
        submitted = [output.path for output in self.outputs if output.path.is_relative_to(self.out / "m5")]
        write_zip(package, submitted, self.out)
        self.outputs.append(Output(package, "The m5 folder, as it goes into the eCTD", Use.WORKING))
