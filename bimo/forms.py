"""The BIMO package's options, and those of a trial run."""

from django import forms

from bimo.job import OWN_LAYOUT
from submissions.builds.forms import date_field, encoding_field, max_mb_field, paper_field


class OptionsForm(forms.Form):
    only = forms.ChoiceField(
        label="Build",
        required=False,
        choices={"": "The whole package", "clinsite": "clinsite and summaries only", "listings": "Listings only"},
        help_text="A build of part of the package is a trial, and cannot be released.",
    )
    layout = forms.ChoiceField(
        label="clinsite layout",
        initial="v3",
        choices={
            "v3": "v3 (2022), 41 variables",
            "v2": "v2 (2020), 39 variables",
            "v1": "v1 (2018), 39 variables",
            OWN_LAYOUT: "The uploaded layout file",
        },
        help_text="v3 has not been checked against FDA's text. Compare it with Appendix 3 of the guide.",
    )
    screen_failures = forms.ChoiceField(
        label="A site with screen failures only has",
        initial="label",
        choices={"label": "One row, ARM “Screen Failure”", "blank": "One row, ARM blank", "drop": "No row"},
    )
    option = forms.ChoiceField(
        label="Listings",
        initial="a",
        choices={"a": "Option A: by site, then listing", "b": "Option B: by site, then subject"},
    )
    ready_made = forms.BooleanField(label="Bundle ready-made listings, if uploaded", required=False, initial=True)
    file_pattern = forms.CharField(
        label="Their file names",
        required=False,
        max_length=200,
        help_text="Such as *_{site}_{listing}.pdf. If blank, it is detected.",
    )
    per_site = forms.BooleanField(label="Also one PDF for each site", required=False, initial=False)
    date = date_field()
    max_mb = max_mb_field()
    paper = paper_field()
    encoding = encoding_field()


class TrialForm(forms.Form):
    sites = forms.CharField(
        required=False,
        max_length=500,
        help_text="Listings for a few sites, to look at before the full build. If blank, the first three.",
    )
