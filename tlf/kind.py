"""The combined TLFs, as the web application knows them."""

import re
from collections.abc import Sequence
from dataclasses import asdict

from django import forms

from submissions.builds.forms import date_field, encoding_field, max_mb_field, paper_field
from submissions.engine.findings import Findings, counted
from submissions.kinds.declarations import Kind, Need
from submissions.kinds.recognition import Description, FileUse, Probe, describe_pdf
from submissions.models import StoredFile
from tlf import TITLE
from tlf.engine.options import ENGINES, Options
from tlf.engine.plan.inputs import SUFFIXES, checked_format, format_of
from tlf.job import Details

# Documents that come in a study's folders, in the formats that outputs have.
# Takes /adrg.pdf and /sap_v2.0.docx. Leaves /t_protocol_deviations.rtf.
DOCUMENT = re.compile(r"/(readme|license|changelog|adrg|c?sdrg|define|sap|protocol)([ _-]?v?[\d.]+)?\.\w+$")


class OptionsForm(forms.Form):
    title = forms.CharField(max_length=200, required=False, initial=Options.title)
    cover = forms.BooleanField(label="Cover page", required=False, initial=False)
    date = date_field()
    page_numbers = forms.BooleanField(label="The bundle's page number on every page", required=False, initial=False)
    populations = forms.BooleanField(label="Populations in the contents", required=False, initial=False)
    max_mb = max_mb_field()
    paper = paper_field()
    encoding = encoding_field()
    engine = forms.ChoiceField(label="RTF files are set by", choices=ENGINES, initial=Options.engine, required=False)


def _is_output(probe: Probe) -> bool:
    return not DOCUMENT.search(probe.path) and (probe.suffix in SUFFIXES or bool(format_of(probe.source)))


def _describe_output(probe: Probe) -> Description:
    from tlf.engine.plan.own_titles import own_title

    kind = describe_pdf(probe).summary if probe.is_pdf else checked_format(probe.source)
    title = own_title(probe.source)
    heading = ": ".join(filter(None, [title.label, title.text]))
    return Description(f"{heading[:150]} ({kind})")


def _is_titles(probe: Probe) -> bool:
    from tlf.engine.plan.titles_sheet import find_titles

    return bool(find_titles(probe.sheets))


def _describe_titles(probe: Probe) -> Description:
    from tlf.engine.plan.titles_sheet import read_titles

    return Description(counted(len(read_titles(probe.source, Findings())), "output"))


OUTPUT = FileUse("tlf-output", "Table, listing or figure", _is_output, _describe_output, 60, review_route="tlf-plan")
TITLES = FileUse(
    "tlf-titles",
    "TLF titles sheet",
    _is_titles,
    _describe_titles,
    30,
    is_single=True,
    review_route="tlf-plan",
)


def needs(files: Sequence[StoredFile]) -> list[Need]:
    count = len([file for file in files if file.taken_for == OUTPUT.key])
    return [
        Need(counted(count, "output") if count else "Outputs: RTF, PDF and others", count > 0, is_required=True),
        Need("Titles sheet, for the order", any(file.taken_for == TITLES.key for file in files)),
    ]


KIND = Kind(
    "tlf",
    TITLE,
    "Tables, listings and figures as one bookmarked PDF, checked word for word against their sources.",
    uses=[OUTPUT, TITLES],
    needs=needs,
    options_form=OptionsForm,
    pages=[("Order and titles", "tlf-plan")],
    details=lambda study: asdict(Details(study=study.name)),
    detail_labels={"study": "The study's name"},
    later_options=["engine"],
    folder="m5/53-clin-stud-rep/{study}",
)
