"""The aCRF's options, and the form for one of its pages."""

import re

from django import forms

from acrf.engine.forms.pattern import compile_pattern
from submissions.builds.forms import encoding_field
from submissions.engine.findings import Refusal


class OptionsForm(forms.Form):
    by = forms.ChoiceField(
        label="Bookmarks by visit, and",
        initial="both",
        choices={
            "both": "By form and by domain",
            "form": "By form (SDTM-MSG 2.0)",
            "domain": "By domain (SDTM-MSG 1.0)",
        },
    )
    study = forms.CharField(
        label="Top bookmark", required=False, max_length=200, help_text="If blank, the study's id from the files."
    )
    toc = forms.BooleanField(
        label="Printed contents list",
        required=False,
        initial=False,
        help_text="It shifts the page numbers that define.xml cites.",
    )
    pattern = forms.CharField(
        label="The line that names a form",
        required=False,
        max_length=200,
        help_text="Such as CRF *: {form}. If blank, it is detected.",
    )
    encoding = encoding_field()

    def clean_pattern(self) -> str:
        pattern = str(self.cleaned_data["pattern"])
        try:
            if pattern:
                compile_pattern(pattern)
        except Refusal as refusal:
            raise forms.ValidationError(str(refusal)) from refusal
        return pattern


class PageForm(forms.Form):
    form = forms.CharField(required=False, max_length=300, help_text="Blank for a cover or contents page.")
    domains = forms.CharField(required=False, max_length=200, help_text="Codes, such as AE, FA.")
    everywhere = forms.BooleanField(label="On every page of this form", required=False)
    also = forms.CharField(label="Another form on this page", required=False, max_length=300)

    def clean_domains(self) -> list[str]:
        codes = sorted(set(re.findall(r"[^\s,;]+", self.cleaned_data["domains"].upper())))
        odd = [code for code in codes if not re.fullmatch(r"[A-Z][A-Z0-9]{1,7}", code)]
        if odd:
            raise forms.ValidationError(f"{odd[0]} is no domain code. Write codes such as AE, with commas between.")
        return codes
