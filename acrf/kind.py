"""The annotated CRF, as the web application knows it."""

import re
from collections.abc import Sequence
from dataclasses import asdict

from django.db.models import prefetch_related_objects

from acrf import TITLE, uses
from acrf.forms import OptionsForm
from acrf.job import Details
from submissions.kinds.declarations import Kind, Need
from submissions.kinds.recognition import DATASET
from submissions.models import Finding, StoredFile


def needs(files: Sequence[StoredFile]) -> list[Need]:
    present = {file.taken_for for file in files}
    given = [Need("Bookmarks from a workbook", True)] if uses.BOOKMARKS.key in present else []
    return [
        Need("The annotated CRF", bool({uses.CRF.key, uses.BLANK.key} & present), is_required=True),
        *(given or [Need("Visits: matrix, ALS or ODM", uses.MATRIX.key in present)]),
        Need("define.xml, to check", uses.DEFINE.key in present),
    ]


def page_shift(finding: Finding) -> int | None:
    """The CRF's pages are those of acrf.pdf, after any contents list that was put before them."""
    if not finding.code.startswith(("acrf.", "define.")) or finding.code == "define.no-such-page":
        return None
    prefetch_related_objects([finding.build], "findings")  # once for all of them
    notice = next((other for other in finding.build.findings.all() if other.code == "acrf.page-shift"), None)
    moved = notice and re.search(r"moves by (\d+)", notice.message)
    return int(moved[1]) if moved else 0


KIND = Kind(
    "acrf",
    TITLE,
    "acrf.pdf, bookmarked by visit, form and domain. Its pages and annotations stay as they are.",
    uses=[uses.CRF, uses.BLANK, uses.MATRIX, uses.BOOKMARKS, uses.DEFINE, DATASET],
    needs=needs,
    options_form=OptionsForm,
    pages=[("Forms", "acrf-pages"), ("Visits", "acrf-visits")],
    details=lambda study: asdict(Details(study_otherwise=study.name, corrections=study.settings.get("acrf", {}))),
    detail_labels={
        "study_otherwise": "The study's name",
        "pages": "The corrections of pages",
        "marks": "The forms ticked at visits",
        "matches": "The matches of form names",
        "visits": "The added visits",
    },
    reads=lambda file: file.taken_for != DATASET.key or file.dataset == "TV",
    folder="m5/datasets/{study}/tabulations/sdtm",
    page_shift=page_shift,
)
