"""Building the BIMO package."""

import tempfile
from collections.abc import Sequence
from datetime import datetime, time
from pathlib import Path

from bimo.engine.clinsite.counts import count_all
from bimo.engine.clinsite.dataset import FILE, clinsite_dataset
from bimo.engine.clinsite.rows import site_rows
from bimo.engine.fdf.join import match_entries, study_sites
from bimo.engine.fdf.workbook import read_fdf
from bimo.engine.layouts import read_layout
from bimo.engine.listings.build import write_listings
from bimo.engine.listings.plan import plan_listings
from bimo.engine.listings.subject_facts import add_subject_facts
from bimo.engine.options import Options, StudyInput
from bimo.engine.records import StudyData
from bimo.engine.spec import empty_spec
from bimo.engine.study import Study
from submissions.formats.archives import gather
from submissions.formats.datasets.library import Library
from submissions.formats.datasets.reader import is_dataset
from submissions.formats.findings import Findings
from submissions.formats.pdf.paper import Paper
from submissions.formats.runs import Output, Progress, Result, Source, Use, part_of, quiet
from submissions.formats.text import slug
from submissions.formats.xport import write_xport


def build_bimo(
    studies: Sequence[StudyInput], out: Path, options: Options | None = None, progress: Progress = quiet
) -> Result:
    options = options or Options()
    findings, outputs = Findings(), []
    [given] = studies
    with findings.kept_on_refusal(), tempfile.TemporaryDirectory() as scratch:
        progress("Reading the data", 0)
        layout = read_layout(options.layout, findings)
        files = gather(given.data, Path(scratch))
        data = StudyData(Library(filter(is_dataset, files), findings, options.encoding))
        study = Study(data, empty_spec(), layout, given.name or Path(str(given.data)).stem, given.details)
        tallies = count_all(study)
        entries = {}
        if given.fdf:
            fdf = Source.of(given.fdf)
            entries = match_entries(read_fdf(fdf, findings, {}), study.sites, fdf.location, findings)
        sites = study_sites(study, entries)
        folder = out / "m5/datasets/bimo"
        dataset = clinsite_dataset(site_rows(study, tallies, sites, options.screen_failures), layout, findings)
        write_xport(dataset, folder / "site-level" / FILE, datetime.combine(options.date, time()))
        outputs.append(Output(folder / "site-level" / FILE, "Site-level dataset", Use.MAIN))
        add_subject_facts(study, "SAFPOP" in tallies)
        outputs += write_listings(
            study, plan_listings(study), sites, Paper(options.paper), folder / slug(study.id), part_of(progress, 0.1, 1)
        )
    return Result(outputs, findings.all())
