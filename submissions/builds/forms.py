"""Options that several kinds have."""

from django import forms

ENCODINGS = {
    "": "Windows-1252 (Western)",
    "windows-1250": "Windows-1250 (Central European)",
    "windows-1251": "Windows-1251 (Cyrillic)",
    "windows-1253": "Windows-1253 (Greek)",
    "cp932": "Shift JIS (Japanese)",
    "euc-jp": "EUC-JP (Japanese)",
    "gb18030": "GB 18030 (Chinese)",
    "big5": "Big5 (Chinese)",
    "euc-kr": "EUC-KR (Korean)",
}


def paper_field() -> forms.Field:
    return forms.ChoiceField(choices={"letter": "US Letter", "a4": "A4"}, initial="letter")


def encoding_field() -> forms.Field:
    return forms.ChoiceField(label="Text that is not UTF-8 is", choices=ENCODINGS, required=False)


def max_mb_field() -> forms.Field:
    return forms.FloatField(label="Split into volumes past (MB)", min_value=0.01, max_value=100_000, initial=500.0)


class DateText(forms.DateField):
    """Options are stored as JSON, which has no dates."""

    def clean(self, value: object) -> str:
        return str(super().clean(value) or "")


def date_field() -> forms.Field:
    help_text = "If blank, the day of the build. With a date, the same inputs give the same bytes on any day."
    return DateText(
        label="Date that the outputs carry",
        required=False,
        widget=forms.DateInput({"type": "date"}),
        help_text=help_text,
    )
