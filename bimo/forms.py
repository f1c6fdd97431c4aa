from django import forms

from submissions.builds.forms import encoding_field, paper_field


class OptionsForm(forms.Form):
    paper = paper_field()
    encoding = encoding_field()
