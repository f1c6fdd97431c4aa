"""The BIMO package, as the web application knows it."""

from collections.abc import Sequence

from bimo import TITLE, uses
from bimo.fdf_chores import fdf_chores, fdf_errors
from bimo.forms import OptionsForm, TrialForm
from bimo.study_now import StudyNow
from bimo.views.clinsite import changes_in_words, panel
from bimo.workspace import frozen_details, study_now
from submissions.engine.findings import Findings, Refusal
from submissions.inputs import current_files
from submissions.kinds.declarations import ComparePage, Kind, Need
from submissions.kinds.recognition import DATASET
from submissions.models import StoredFile, Study


def needs(files: Sequence[StoredFile]) -> list[Need]:
    names = {part for file in files if file.taken_for == DATASET.key for part in file.dataset.split("_")}
    present = {file.taken_for for file in files}
    ready_made = [Need("Ready-made listings", True)] if uses.LISTING.key in present else []
    return [
        Need("Subjects: ADSL or DM", bool(names & {"ADSL", "DM"}), is_required=not ready_made),
        *ready_made,
        Need("Adverse events", bool(names & {"ADAE", "AE"})),
        Need("Deviations", bool(names & {"ADDV", "DV"})),
        Need("Financial disclosure form (FDF)", uses.FDF.key in present),
        Need("A spec with an endpoint", any(map(uses.has_endpoints, files)), if_lacking="add one under Spec"),
    ]


def id_in_spec(study: Study) -> str:
    """A STUDYID that the spec gives names the package's folder, and so the study's other folders too."""
    if not current_files(study, uses.SPEC.key, uses.LIST_OF_TABLES.key):
        return ""
    return study_now(study).read(_read_id)


def _read_id(study: StudyNow) -> str:
    from bimo.engine.spec.layouts import meaning_of

    try:
        spec = study.spec(Findings())
        if not any(meaning_of(row["Variable Name"]) == "STUDYID" for row in spec["Clinsite"]):
            return ""
        with study.as_one(spec, Findings()) as loaded:
            return loaded.constant("STUDYID")
    except Refusal:
        return ""


KIND = Kind(
    "bimo",
    TITLE,
    "The site-level dataset clinsite.xpt and subject listings by site, from which FDA picks the sites to inspect.",
    uses=[DATASET, uses.FDF, uses.SPEC, uses.LIST_OF_TABLES, uses.LAYOUT, uses.GUIDE, uses.LISTING],
    needs=needs,
    options_form=OptionsForm,
    pages=[("Financial disclosure", "bimo-fdf"), ("Contracted entities", "bimo-entities"), ("Spec", "bimo-spec")],
    panel="bimo/panel.html",
    panel_context=panel,
    compare_page=ComparePage("clinsite.xpt", "bimo-compare", changes_in_words),
    details=frozen_details,
    trial_form=TrialForm,
    can_pool=True,
    study_id=id_in_spec,
    detail_labels={
        "name": "The study's name",
        "TITLE": "The study's title",
        "SPONSOR": "The sponsor",
        "SPONCNT": "The number of sponsors",
        "UNDERIND": "Under IND",
        "IND": "The IND number",
        "NDA": "The NDA number",
        "BLA": "The BLA number",
        "SUPPNUM": "The supplement number",
        "fdf_columns": "The mapping of the FDF's columns",
        "corrections": "The corrections of sites",
    },
    part_options=["only"],
    lead_chores=fdf_chores,
    precheck=fdf_errors,
    review_panel="bimo/tiles.html",
)
