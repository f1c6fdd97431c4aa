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
from bimo.engine.listings.build import write_listings
from bimo.engine.listings.plan import plan_listings
from bimo.engine.listings.subject_facts import add_subject_facts
from bimo.engine.loading import load_sites, load_study
from bimo.engine.options import Options, StudyInput
from bimo.engine.spec import SpecRow
from bimo.engine.spec_workbook import spec_sheets
from bimo.engine.study import Study
from bimo.engine.summaries import write_summaries
from submissions.formats.archives import write_zip
from submissions.formats.findings import Finding, Findings, Refusal, by_severity
from submissions.formats.pdf.opening import copy_pdf
from submissions.formats.pdf.paper import Paper
from submissions.formats.runs import File, Output, Progress, Result, Source, Use, part_of, quiet
from submissions.formats.spreadsheets.writer import write_workbook
from submissions.formats.text import slug
from submissions.formats.xport import write_xport

PACKAGE = "m5/datasets/bimo"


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
        options, findings, paper = self.options, Findings(), Paper(self.options.paper)
        self.study_findings.append((given.name or f"Study {len(self.study_findings) + 1}", findings))
        progress("Reading the data", 0)
        study = load_study(given, self.layout, options.encoding, scratch, findings)
        self.study_findings[-1] = (study.id, findings)
        name = self._folder_name(study)
        folder, start = self.out / PACKAGE / name, len(self.outputs)
        tallies, sites = count_all(study), load_sites(study, given)
        add_subject_facts(study, "SAFPOP" in tallies)
        used = study.spec | {"Clinsite": clinsite_sheet(study)}
        if options.only != "listings":
            progress("Deriving clinsite", 0.1)
            self.sections.append(section := derive_section(study, tallies, sites, options.screen_failures))
            self.outputs += write_summaries(section, paper, folder)
            used["Endpoints"] = [endpoint.row for endpoint in section.endpoints]
        if options.only != "clinsite":
            progress("Choosing the listings", 0.15)
            plan = plan_listings(study)
            self.outputs += write_listings(study, plan, sites, paper, folder, part_of(progress, 0.25, 1))
            used["Listings"] = [planned.row for planned in plan]
        self.listings.append(used["Listings"])
        check_data(study)
        path = self.out / (f"bimo-spec-{name}.xlsx" if self.is_pooled else "bimo-spec.xlsx")
        write_workbook(path, spec_sheets(used))
        self.outputs.append(Output(path, "The spec as used, with its defaults", Use.WORKING))
        if self.is_pooled:
            self.outputs[start:] = [replace(each, title=f"{study.id}: {each.title}") for each in self.outputs[start:]]

    def _folder_name(self, study: Study) -> str:
        if study.id in self.folders:
            message = f"Two of the studies are both {study.id}, so their rows could not be told apart."
            raise Refusal(
                "clinsite.same-study", message, remedy="Leave one out, or give it its own STUDYID in its spec."
            )
        name = slug(study.id)
        self.folders[study.id] = (
            f"{name}-{len(self.folders) + 1}" if name in [*self.folders.values(), "site-level"] else name
        )
        return self.folders[study.id]

    def finish(self, progress: Progress) -> None:
        if self.sections:
            progress("Writing clinsite and define.xml", 0)
            self._write_site_level()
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
