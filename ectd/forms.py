"""The package's options, and the start date for a simplified TS."""

from typing import Any

from django import forms
from django.utils import timezone

from ectd.engine.options import NO_START_DATE
from ectd.job import Choices


class OptionsForm(forms.Form):
    section = forms.RegexField(
        r"^5(\.[0-9]){2,3}$",
        initial=Choices.section,
        label="eCTD section of the study's report",
        help_text="For the publisher's sheet. 5.3.5.1 is for controlled studies, and 5.3.5.2 for uncontrolled ones.",
        error_messages={"invalid": "Give a section of Module 5, such as 5.3.5.1."},
    )
    left_out = forms.CharField(
        label="Datasets to leave out",
        required=False,
        max_length=2000,
        help_text="The names of any that are not submitted, such as RAWLB, SITES.",
    )


class StartForm(forms.Form):
    date = forms.DateField(label="The study's start date", required=False, widget=forms.DateInput({"type": "date"}))
    reason = forms.ChoiceField(
        label="Or the reason for none", required=False, choices={"": "", NO_START_DATE: "Not applicable (NA)"}
    )

    @classmethod
    def showing(cls, start: str, data: Any = None) -> "StartForm":
        return cls(data, initial={"reason" if start == NO_START_DATE else "date": start})

    def clean(self) -> None:
        date = self.cleaned_data.get("date")
        if date and self.cleaned_data.get("reason"):
            raise forms.ValidationError("Give the date or the reason for none, not both.")
        if date and not (date.year >= 1900 and date <= timezone.localdate()):
            self.add_error("date", "Give the day on which the study began, between 1900 and today.")

    @property
    def start(self) -> str:
        """Blank if no TS is to be written."""
        date = self.cleaned_data["date"]
        return date.isoformat() if date else self.cleaned_data["reason"]
