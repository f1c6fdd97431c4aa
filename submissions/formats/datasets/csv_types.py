"""The type of a CSV column. The file declares none, so it comes from the values and CDISC's naming."""

import re

import pandas as pd

from submissions.engine.findings import Findings, Location
from submissions.formats.datasets.model import Type, from_iso, from_moments

ALWAYS_TEXT = re.compile(
    r".*(ID|DTC|FL|ORRES|STRESC|TERM|TESTCD|GR\d+)|PARAMCD|(ACT)?ARM(CD)?|AVALC|QVAL|IDVARVAL|TSVAL\d*"
)
NAME_OR_ADDRESS = re.compile(r"INVNAM|(LAST|FRST|FIRST|SUR)?NAME|CITY|STATE|STREET\d?|COUNTRY|POSTAL")
MEANT_AS_NUMBER = re.compile(r"AVAL|BASE|P?CHG|CNSR|AGE|AVISITN|VISITNUM|ADY|..(SEQ|STRESN)")
NO_VALUE = ("", ".", "NaN")
NUMBER = r"[+-]?((0|[1-9][0-9]{0,14})(\.[0-9]*)?|\.[0-9]+)([eE][+-]?[0-9]{1,3})?"
GROUPED = r"[+-]?[1-9][0-9]{{0,2}}({thousands}[0-9]{{3}})+({decimal}[0-9]+)?"
EITHER_MARK = r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}"
DATE_SPELLINGS = ["%d%b%Y", "%d-%b-%Y", "%d %b %Y", "%Y/%m/%d", "%d.%m.%Y", "%m/%d/%Y", "%d/%m/%Y"]


def typed(values: pd.Series, delimiter: str, at: Location, findings: Findings) -> tuple[Type, pd.Series]:
    name = at.variable
    if ALWAYS_TEXT.fullmatch(name) or NAME_OR_ADDRESS.fullmatch(name) or (values == "").all():
        return Type.TEXT, _text(values, at, findings)
    distinct = pd.Series(values[~values.isin(NO_VALUE)].unique(), dtype="str")
    if (numbers := _numbers(distinct, delimiter, at, findings)) is not None:
        return Type.NUMBER, values.map(numbers.set_axis(distinct))
    for kind, pattern in (
        (Type.DATE, r"\d{4}-\d\d-\d\d"),
        (Type.DATETIME, r"\d{4}-\d\d-\d\d.*"),
        (Type.TIME, r"\d\d?:\d\d:\d\d"),
    ):
        if distinct.str.fullmatch(pattern).all() and (moments := from_iso(distinct, kind)).notna().all():
            return kind, values.map(moments.set_axis(distinct))
    if name.endswith(("DT", "DATE")):
        return _dates(values, distinct, at, findings)
    if MEANT_AS_NUMBER.fullmatch(name):
        odd = distinct[~distinct.str.fullmatch(NUMBER)].iloc[0]
        message = f"The column is kept as text: “{odd}” is not plainly a number."
        findings.warning("data.number-unclear", message, at, "Write numbers as 1234.5, and leave a missing one blank.")
    return Type.TEXT, values


def _text(values: pd.Series, at: Location, findings: Findings) -> pd.Series:
    present = values[values != ""]
    if at.variable.endswith("ID") and present.str.fullmatch(r"\d+\.0").all():  # an id that was stored as a float
        return values.str.removesuffix(".0")
    if at.variable.endswith("DTC") and len(odd := present[~present.str.match(r"\d{4}(-|$)|-|\.$")]):
        _unclear_date(f"{odd.iloc[0]} is not an ISO 8601 date, so it sorts and compares wrongly.", at, findings)
    return values


def _numbers(distinct: pd.Series, delimiter: str, at: Location, findings: Findings) -> pd.Series | None:
    """The values as numbers, if one use of points and commas explains them all."""
    written = distinct.str.normalize("NFKC").str.replace("\u2212", "-")
    marked = written[written.str.contains("[.,]")]
    is_unclear = len(marked) > 0 and marked.str.fullmatch(EITHER_MARK).all()
    for decimal, thousands in (".", "[,' ]"), (",", "[.' ]"):
        is_grouped = written.str.fullmatch(GROUPED.format(thousands=thousands, decimal=re.escape(decimal)))
        if is_unclear:  # 1,234 has decimals only where semicolons show that commas are decimal marks
            if decimal == "," and delimiter != ";":
                return None
            is_grouped &= ~written.str.fullmatch(EITHER_MARK)
        bare = written.mask(is_grouped, written.str.replace(thousands, "", regex=True))
        if decimal == "," and bare.str.contains(".", regex=False).any():
            return None
        bare = bare.str.replace(decimal, ".")
        if bare.str.fullmatch(NUMBER).all():
            if decimal == ",":
                message = "Commas are read as decimal marks in"
                findings.note("data.decimal-comma", message, Location(at.file), items=[at.variable])
            elif is_unclear and delimiter == ";":
                message = f"The point in {marked.iloc[0]} is read as a decimal mark."
                findings.warning("data.number-unclear", message, at, "If it marks thousands, export without it.")
            return bare.astype("float64")
    return None


def _dates(values: pd.Series, distinct: pd.Series, at: Location, findings: Findings) -> tuple[Type, pd.Series]:
    fits = [form for form in DATE_SPELLINGS if pd.to_datetime(distinct, format=form, errors="coerce").notna().all()]
    if len(fits) == 1:
        return Type.DATE, from_moments(pd.to_datetime(values, format=fits[0], errors="coerce"), Type.DATE)
    why = "could be day first or month first" if fits else "is not a date in a known spelling, or differs from the rest"
    _unclear_date(f"The column is kept as text: {distinct[0]} {why}.", at, findings)
    return Type.TEXT, values


def _unclear_date(message: str, at: Location, findings: Findings) -> None:
    findings.warning("data.date-unclear", message, at, "Write dates as 2024-01-31.")
