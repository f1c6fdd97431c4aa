"""The BIMO package, as the web application knows it."""

from collections.abc import Sequence

from bimo import uses
from bimo.forms import OptionsForm, TrialForm
from bimo.views.clinsite import panel
from bimo.workspace import frozen_details
from submissions.files.recognition import DATASET
from submissions.models import StoredFile
from submissions.registry import Kind, Need


def needs(files: Sequence[StoredFile]) -> list[Need]:
    names = {part for file in files if file.taken_for == DATASET.key for part in file.dataset.split("_")}
    present = {file.taken_for for file in files}
    ready_made = [Need("Ready-made listings", True)] if uses.LISTING.key in present else []
    return [
        Need("Subjects: ADSL or DM", bool(names & {"ADSL", "DM"}), is_required=not ready_made),
        *ready_made,
        Need("Adverse events", bool(names & {"ADAE", "AE"})),
        Need("Deviations", bool(names & {"ADDV", "DV"})),
        Need("Financial disclosure", uses.FDF.key in present),
        Need("Spec, for endpoints", uses.SPEC.key in present),
    ]


KIND = Kind(
    "bimo",
    "BIMO package",
    "The site-level dataset clinsite.xpt and subject listings by site, from which FDA picks the sites to inspect.",
    uses=[DATASET, uses.FDF, uses.SPEC, uses.LIST_OF_TABLES, uses.LAYOUT, uses.GUIDE, uses.LISTING],
    needs=needs,
    options_form=OptionsForm,
    pages=[("Financial disclosure", "bimo-fdf"), ("Spec", "bimo-spec")],
    panel="bimo/panel.html",
    panel_context=panel,
    details=frozen_details,
    trial_form=TrialForm,
    can_pool=True,
)
