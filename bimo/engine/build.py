"""Building the BIMO package."""

import tempfile
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from bimo.engine.listings.bundling.ready_made import Expected, bundle_ready_made
from bimo.engine.listings.printing.binding import Place
from bimo.engine.options import Options, StudyInput
from bimo.engine.spec.workbook import read_spec
from submissions.checks.files import check_outputs
from submissions.engine.findings import Finding, Findings, Refusal, by_severity
from submissions.engine.runs import File, Output, Progress, Result, Source, Use, part_of, quiet
from submissions.engine.text import slug
from submissions.formats.archives import gather, write_zip

if TYPE_CHECKING:
    from bimo.engine.documents.package import FromData


def build_bimo(
    studies: Sequence[StudyInput], out: File, options: Options | None = None, progress: Progress = quiet
) -> Result:
    """Write the package of one study, or of several pooled, under `out`. Raises Refusal if it cannot."""
    run = _Run(Source.of(out).path, options or Options(), len(studies) > 1)
    try:
        with tempfile.TemporaryDirectory() as scratch:
            for done, given in enumerate(studies):
                run.add_study(
                    given, Path(scratch), part_of(progress, 0.9 * done / len(studies), 0.9 * (done + 1) / len(studies))
                )
            run.finish(part_of(progress, 0.9, 1))
    except Refusal as refusal:
        refusal.others = run.all_findings()
        raise
    return Result(run.outputs, run.all_findings())


class _Run:
    def __init__(self, out: Path, options: Options, is_pooled: bool):
        self.out, self.options, self.is_pooled = out, options, is_pooled
        self.findings = Findings()
        self.from_data: FromData | None = None
        self.study_findings: list[tuple[str, Findings]] = []
        self.folders: dict[str, str] = {}
        self.outputs: list[Output] = []

    def all_findings(self) -> list[Finding]:
        own = (
            replace(finding, message=f"{study}: {finding.message}") if self.is_pooled and study else finding
            for study, findings in self.study_findings
            for finding in findings.all()
        )
        return by_severity([*self.findings.all(), *own])

    def add_study(self, given: StudyInput, scratch: Path, progress: Progress) -> None:
        findings = Findings()
        self.study_findings.append((given.label, findings))
        progress("Reading the data", 0)
        ready_made = gather(given.listing_files, scratch) if given.listing_files else None
        if ready_made is not None and not given.data:
            expected = Expected(
                given.label, [], [], read_spec(given.spec_files, findings, self.options.encoding)["Listings"]
            )
            self.outputs += bundle_ready_made(
                ready_made, expected, self.options, self._place(expected.study), findings, progress
            )
            return
        from bimo.engine.documents.package import FromData  # pandas takes a while to load, and bundling does without it

        self.from_data = self.from_data or FromData(self.out, self.options, self.findings)
        studies = self.from_data.load_all(given, scratch, findings)
        if len(studies) == 1:
            self.study_findings.pop()
        else:
            self.is_pooled = True
            self.study_findings[-1] = ("", findings)
        self.study_findings += [(study.id, study.findings) for study in studies]
        for done, study in enumerate(studies):
            share = part_of(progress, done / len(studies), (done + 1) / len(studies))
            outputs = self.from_data.study_outputs(study, given, self._place(study.id), ready_made, share)
            self.outputs += [
                replace(output, title=f"{study.id}: {output.title}") if self.is_pooled else output for output in outputs
            ]

    def _place(self, study: str) -> Place:
        if study in self.folders:
            message = f"Two of the studies are both {study}, so their rows could not be told apart."
            raise Refusal(
                "clinsite.same-study", message, remedy="Leave one out, or give it its own STUDYID in its spec."
            )
        name = slug(study)
        self.folders[study] = (
            f"{name}-{len(self.folders) + 1}" if name in [*self.folders.values(), "site-level"] else name
        )
        return Place(self.out, self.folders[study], self.is_pooled)

    def finish(self, progress: Progress) -> None:
        if self.from_data and self.from_data.sections:
            progress("Writing clinsite and define.xml", 0)
            self.outputs = self.from_data.with_site_level(self.outputs)
        progress("Checking the outputs", 0.4)
        check_outputs(self.outputs, self.out, self.findings)
        if self.options.is_trial:
            return  # nothing that could pass for the package
        progress("Packing", 0.8)
        write_zip(
            self.out / "bimo-package.zip",
            [each.path for each in self.outputs if each.path.is_relative_to(self.out / "m5")],
            self.out,
        )
        self.outputs.append(
            Output(self.out / "bimo-package.zip", "The m5 folder, as it goes into the eCTD", Use.WORKING)
        )
