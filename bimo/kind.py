"""The BIMO package, as the web application knows it."""

from collections.abc import Sequence
from typing import Any

from bimo.engine.fdf.workbook import find_fdf_tables, read_fdf
from bimo.forms import OptionsForm
from submissions.files.recognition import DATASET, Description, FileUse, Probe
from submissions.formats.findings import Findings, counted
from submissions.models import StoredFile, Study
from submissions.permissions import Can
from submissions.registry import Kind, Need

DETAILS = {
    "TITLE": "title", "SPONSOR": "sponsor", "SPONCNT": "sponsor_count", "UNDERIND": "under_ind",
    "IND": "ind", "NDA": "nda", "BLA": "bla", "SUPPNUM": "supplement",
}  # fmt: skip


def _describe_fdf(probe: Probe) -> Description:
    sites = read_fdf(probe.source, Findings(), {})
    columns = max((len(table.columns) for table in find_fdf_tables(probe.sheets, {})), default=None)
    return Description(counted(len(sites), "site"), sum(len(site.people) for site in sites), columns)


FDF = FileUse(
    "fdf",
    "Financial disclosure (FDF)",
    lambda probe: bool(find_fdf_tables(probe.sheets, {})),
    _describe_fdf,
    order=20,
    is_single=True,
    owner=Can.LEAD,
)


def needs(files: Sequence[StoredFile]) -> list[Need]:
    names = {part for file in files if file.taken_for == DATASET.key for part in file.dataset.split("_")}
    uses = {file.taken_for for file in files}
    return [
        Need("Subjects: ADSL or DM", bool(names & {"ADSL", "DM"}), is_required=True),
        Need("Adverse events: ADAE or AE", bool(names & {"ADAE", "AE"})),
        Need("Deviations: ADDV or DV", bool(names & {"ADDV", "DV"})),
        Need("Financial disclosure", FDF.key in uses),
    ]


def details(study: Study) -> dict[str, Any]:
    return {"name": study.name, "details": {variable: getattr(study, field) for variable, field in DETAILS.items()}}


KIND = Kind(
    "bimo",
    "BIMO package",
    "The site-level dataset clinsite.xpt and subject listings by site, from which FDA picks the sites to inspect.",
    uses=[DATASET, FDF],
    needs=needs,
    options_form=OptionsForm,
    details=details,
)
