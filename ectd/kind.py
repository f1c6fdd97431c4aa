"""The package, as the web application knows it."""

from collections.abc import Sequence
from typing import Any

from ectd import TITLE, uses
from ectd.datasets import is_transport
from ectd.engine.options import FOLDERS
from ectd.forms import OptionsForm
from ectd.gathering import KEY, defines_among, guides_among, plan_of
from submissions.checks.package.report import Report
from submissions.engine.runs import Use
from submissions.kinds.declarations import Kind, Need
from submissions.kinds.recognition import DATASET
from submissions.models import Build, StoredFile


def needs(files: Sequence[StoredFile]) -> list[Need]:
    defines = defines_among(list(files))
    has_transports = any(file.taken_for == DATASET.key and is_transport(file) for file in files)
    return [
        Need("Datasets as XPT files", has_transports, is_required=True),
        *(Need(f"{standard} define.xml", standard in defines) for standard in FOLDERS),
        Need("Reviewer's guides", len(guides_among(list(files))) == len(FOLDERS)),
    ]


def panel(build: Build) -> dict[str, Any]:
    return {
        "report": Report(finding.plain for finding in build.findings.all()),
        "to_pass_on": build.outputs.filter(use=Use.WORKING),
    }


KIND = Kind(
    KEY,
    TITLE,
    "The released deliverables with the study's datasets, define.xml files and guides, checked as one tree.",
    uses=[DATASET, uses.ADAM_DEFINE, uses.STYLESHEET, uses.SDTM_GUIDE, uses.ADAM_GUIDE],
    needs=needs,
    options_form=OptionsForm,
    pages=[("Tree", "ectd-tree")],
    panel="ectd/panel.html",
    panel_context=panel,
    reads=lambda file: file.taken_for != DATASET.key or is_transport(file),
    gathers=lambda study: plan_of(study).frozen(),
    detail_labels={
        "study": "The study's name",
        "start": "The start date for the simplified TS",
        "printed_folders": "The study folder that a release names",
        "leaves": "The tree",
        "gaps": "What is missing or out of date",
    },
)
