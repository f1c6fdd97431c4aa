"""Building the BIMO package."""

import tempfile
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime, time
from pathlib import Path

from bimo.engine.clinsite.counts import count_all
from bimo.engine.clinsite.dataset import FILE, clinsite_dataset
from bimo.engine.clinsite.define import write_define
from bimo.engine.clinsite.section import Section, derive_section
from bimo.engine.clinsite.trace import write_trace
from bimo.engine.data_checks import check_data
from bimo.engine.effective_spec import clinsite_sheet
from bimo.engine.guide import FINISHED, write_draft_guide
from bimo.engine.layouts import read_layout
from bimo.engine.listings.binding import PACKAGE, Place
from bimo.engine.listings.build import write_listings
from bimo.engine.listings.plan import plan_listings
from bimo.engine.listings.ready_made import Expected, bundle_ready_made
from bimo.engine.listings.subject_facts import add_subject_facts
from bimo.engine.loading import load_sites, load_spec, load_study, name_of
from bimo.engine.options import Options, StudyInput
from bimo.engine.spec import SpecRow
from bimo.engine.spec_workbook import spec_sheets
from bimo.engine.study import Study
from bimo.engine.summaries import write_summaries
from submissions.formats.archives import gather, write_zip
from submissions.formats.checks.files import check_outputs
from submissions.formats.findings import Finding, Findings, Refusal, by_severity
from submissions.formats.pdf.opening import copy_pdf
from submissions.formats.pdf.paper import Paper
from submissions.formats.runs import File, Output, Progress, Result, Source, Use, part_of, quiet
from submissions.formats.spreadsheets.writer import write_workbook
from submissions.formats.text import slug
from submissions.formats.xport import write_xport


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
        self.layout = read_layout(options.layout, self.findings)
        self.study_findings: list[tuple[str, Findings]] = []
        self.folders: dict[str, str] = {}
        self.sections: list[Section] = []
        self.listings: list[list[SpecRow]] = []
        self.outputs: list[Output] = []

    def all_findings(self) -> list[Finding]:
        own = (
            replace(finding, message=f"{study}: {finding.message}") if self.is_pooled else finding
            for study, findings in self.study_findings
            for finding in findings.all()
        )
        return by_severity([*self.findings.all(), *own])

    def add_study(self, given: StudyInput, scratch: Path, progress: Progress) -> None:
        findings = Findings()
        self.study_findings.append((name_of(given), findings))
        progress("Reading the data", 0)
        ready_made = gather(given.listing_files, scratch) if given.listing_files else None
        if ready_made is not None and not given.data:
            expected = Expected(name_of(given), [], [], load_spec(given, self.options.encoding, findings)["Listings"])
            self.outputs += bundle_ready_made(
                ready_made, expected, self.options, self._place(expected.study), findings, progress
            )
            return
        study = load_study(given, self.layout, self.options.encoding, scratch, findings)
        self.study_findings[-1] = (study.id, findings)
        outputs = self._study_outputs(study, given, ready_made, progress)
        self.outputs += [
            replace(each, title=f"{study.id}: {each.title}") if self.is_pooled else each for each in outputs
        ]

    def _study_outputs(
        self, study: Study, given: StudyInput, ready_made: list[Source] | None, progress: Progress
    ) -> list[Output]:
        options, place, outputs, used = self.options, self._place(study.id), [], dict(study.spec)
        if options.only != "listings" or ready_made is None:
            tallies, sites = count_all(study), load_sites(study, given)
            add_subject_facts(study, "SAFPOP" in tallies)
            used["Clinsite"] = clinsite_sheet(study)
        if options.only != "listings":
            progress("Deriving clinsite", 0.1)
            self.sections.append(section := derive_section(study, tallies, sites, options.screen_failures))
            outputs += write_summaries(section, Paper(options.paper), place.folder)
            used["Endpoints"] = [endpoint.row for endpoint in section.endpoints]
        if options.only != "clinsite" and ready_made is not None:
            expected = Expected(study.id, [study.sponsor, study.title], study.sites, study.spec["Listings"])
            outputs += bundle_ready_made(
                ready_made, expected, options, place, study.findings, part_of(progress, 0.15, 1)
            )
        elif options.only != "clinsite":
            progress("Choosing the listings", 0.15)
            plan = plan_listings(study)
            outputs += write_listings(study, plan, sites, tallies, options, place, part_of(progress, 0.3, 1))
            used["Listings"] = [planned.row for planned in plan]
        if "SAFPOP" in study.subjects:
            check_data(study)
        self.listings.append(used["Listings"])
        write_workbook(path := self.out / f"bimo-spec{place.suffix}.xlsx", spec_sheets(used))
        return [*outputs, Output(path, "The spec as used, with its defaults", Use.WORKING)]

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
        if self.sections:
            progress("Writing clinsite and define.xml", 0)
            self._write_site_level()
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

    def _write_site_level(self) -> None:
        folder, stamp = self.out / PACKAGE / "site-level", datetime.combine(self.options.date, time())
        rows = [row for section in self.sections for row in section.rows]
        if not rows:
            raise Refusal(
                "clinsite.no-rows",
                "No site has a subject in an arm.",
                remedy="Check ARM's rule, or keep the sites with screen failures only.",
            )
        dataset = clinsite_dataset(rows, self.layout, self.findings)
        lengths = write_xport(dataset, folder / FILE, stamp)
        written = [Output(folder / FILE, "Site-level dataset", Use.MAIN)]
        if self.options.guide:
            with self.findings.carry_on():
                copy_pdf(Source.of(self.options.guide), folder / FINISHED)
                written.append(Output(folder / FINISHED, "Reviewer's guide"))
        written += write_define(self.sections, dataset, lengths, folder, stamp, FINISHED if len(written) > 1 else "")
        self.outputs = [*written, *self.outputs, *write_trace(self.sections, dataset, self.out)]
        self.outputs.append(write_draft_guide(self.sections, self.listings, self.outputs, self.out, stamp))
