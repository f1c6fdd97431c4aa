"""The part of the package that comes from the studies' data."""

from collections.abc import Callable
from datetime import datetime, time
from pathlib import Path

from bimo.engine.clinsite.counts import count_all
from bimo.engine.clinsite.dataset import FILE, clinsite_dataset
from bimo.engine.clinsite.define import write_define
from bimo.engine.clinsite.second_opinions.checks import ask_second_opinions
from bimo.engine.clinsite.section import Section, derive_section
from bimo.engine.clinsite.trace import write_trace
from bimo.engine.documents.checking import FileChecks
from bimo.engine.documents.guide import FINISHED, write_draft_guide
from bimo.engine.documents.summaries import start_summaries
from bimo.engine.listings.build import write_listings
from bimo.engine.listings.bundling.expected import Expected
from bimo.engine.listings.choosing.plan import plan_listings
from bimo.engine.listings.printing.binding import PACKAGE, Place
from bimo.engine.listings.values.subject_facts import add_subject_facts
from bimo.engine.options import Options, StudyInput
from bimo.engine.spec.as_used import clinsite_sheet
from bimo.engine.spec.layouts import read_layout
from bimo.engine.spec.sheets import SpecRow
from bimo.engine.spec.workbook import spec_sheets
from bimo.engine.study.data_checks import check_data
from bimo.engine.study.loading import load_sites, load_studies, load_study
from bimo.engine.study.model import Study
from submissions.engine.aide import NO_AIDE, Aide
from submissions.engine.findings import Findings, Refusal
from submissions.engine.runs import Output, Progress, Source, Use, part_of
from submissions.formats.datasets.model import Dataset
from submissions.formats.datasets.xport import write_xport
from submissions.formats.pdf.drawing.paper import Paper
from submissions.formats.spreadsheets.writer import write_workbook


class FromData:
    """`study_outputs` writes each study's files; `with_site_level` then writes those that pool the studies.

    With an aide, some of the files are there only when it has finished.
    """

    def __init__(self, out: Path, options: Options, findings: Findings, aide: Aide = NO_AIDE):
        self.out, self.options, self.findings, self.aide = out, options, findings, aide
        self.layout = read_layout(options.layout, findings)
        self.checks = FileChecks(out, aide)
        self.stamp = datetime.combine(options.date, time())
        self._clinsite: tuple[Dataset, list[Output]] | None = None  # where it is written before the listings
        self.sections: list[Section] = []
        self.listings: list[list[SpecRow]] = []

    def load(self, given: StudyInput, scratch: Path, findings: Findings) -> Study:
        return load_study(given, self.layout, self.options.encoding, scratch, findings)

    def load_all(self, given: StudyInput, scratch: Path, findings: Findings) -> list[Study]:
        return load_studies(given, self.layout, self.options.encoding, scratch, findings)

    def study_outputs(
        self,
        study: Study,
        given: StudyInput,
        place: Place,
        ready_made: list[Source] | None,
        progress: Progress,
        is_being_bundled: bool = False,
    ) -> list[Output]:
        options = self.options
        wants_clinsite, wants_listings = options.only != "listings", options.only != "clinsite"
        draws_listings = wants_listings and ready_made is None
        outputs: list[Output] = []
        used = dict(study.spec)  # the spec, with each default that this build takes
        if wants_clinsite or ready_made is None:  # ready-made listings need no counts
            tallies = count_all(study)
            sites = load_sites(study, given)
            add_subject_facts(study, "SAFPOP" in tallies)
            used["Clinsite"] = clinsite_sheet(study)
        summaries = None
        if wants_clinsite:
            progress("Deriving clinsite", 0.1)
            section = derive_section(study, tallies, sites, options.screen_failures)
            summaries = start_summaries(section, Paper(options.paper), place.folder, self.aide)
            used["Endpoints"] = [endpoint.row for endpoint in section.endpoints]
            self._add(section, place)
        if draws_listings:
            progress("Choosing the listings", 0.15)
            plan = plan_listings(study)
            used["Listings"] = [planned.row for planned in plan]
        spec = self._write_spec(used, place)
        if summaries:
            written, of_fonts = summaries.result()
            outputs += written
            study.findings.take_over(of_fonts)
        if draws_listings:
            outputs += write_listings(study, plan, sites, tallies, options, place, part_of(progress, 0.3, 1), self.aide)
            self.checks.begin_early(outputs)
        elif wants_listings and ready_made is not None and not is_being_bundled:
            from bimo.engine.listings.bundling.ready_made import bundle_ready_made  # drawn listings do without it

            share = part_of(progress, 0.15, 1)
            outputs += bundle_ready_made(ready_made, expected_of(study), options, place, study.findings, share)
        if "SAFPOP" in study.subjects:  # the counts were made
            ask_second_opinions(study, tallies)
            check_data(study)
        return [*outputs, spec]

    def _add(self, section: Section, place: Place) -> None:
        self.sections.append(section)
        if self.aide.has_helper and section.rows and not place.is_pooled:  # no other rows will come
            self._clinsite = self._write_clinsite()

    def _write_spec(self, used: dict[str, list[SpecRow]], place: Place) -> Output:
        self.listings.append(used["Listings"])
        path = self.out / f"bimo-spec{place.suffix}.xlsx"
        self.aide.start(write_workbook, path, spec_sheets(used))
        return Output(path, "The spec as used, with its defaults", Use.WORKING)

    def with_site_level(self, outputs: list[Output], awaited: Callable[[], list[Output]] | None = None) -> list[Output]:
        """`awaited` gives the outputs that another process has been writing, which only the guide needs."""
        dataset, written = self._clinsite or self._write_clinsite()
        # The trace is made while another process works: on the awaited outputs, or else on the guide.
        trace = self._write_trace(dataset) if awaited else []
        outputs = [*written, *(awaited() if awaited else []), *outputs]
        draft = write_draft_guide(self.sections, self.listings, outputs, self.out, self.stamp, self.aide)
        trace = trace or self._write_trace(dataset)
        return [*outputs, *trace, draft]

    def _write_trace(self, dataset: Dataset) -> list[Output]:
        return write_trace(self.sections, dataset, self.out, self.aide, self.options.for_pages)

    def _write_clinsite(self) -> tuple[Dataset, list[Output]]:
        folder = self.out / PACKAGE / "site-level"
        rows = [row for section in self.sections for row in section.rows]
        if not rows:
            raise Refusal(
                "clinsite.no-rows",
                "No site has a subject in an arm.",
                remedy="Check ARM's rule, or keep the sites with screen failures only.",
            )
        dataset = clinsite_dataset(rows, self.layout, self.findings)
        lengths = write_xport(dataset, folder / FILE, self.stamp, self.aide)
        written = [Output(folder / FILE, "Site-level dataset", Use.MAIN)]
        guide = ""
        if self.options.guide:
            from submissions.formats.pdf.reading.opening import copy_pdf  # pikepdf takes a while to load

            with self.findings.carry_on():
                copy_pdf(Source.of(self.options.guide), folder / FINISHED)
                written.append(Output(folder / FINISHED, "Reviewer's guide"))
                guide = FINISHED
        written += write_define(self.sections, dataset, lengths, folder, self.stamp, guide, self.aide)
        return dataset, written


def expected_of(study: Study) -> Expected:
    return Expected(study.id, [study.sponsor, study.title], study.sites, study.spec["Listings"])
