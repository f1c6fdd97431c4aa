"""The type of a CSV column. The file declares none, so it comes from the values and CDISC's naming."""

import re
import unicodedata

import pandas as pd

from submissions.engine.findings import Findings, Location
from submissions.formats.datasets.model import STR, Type, from_iso, from_moments

ALWAYS_TEXT = re.compile(
    r".*(ID|DTC|FL|ORRES|STRESC|TERM|TESTCD|GR\d+)|PARAMCD|(ACT)?ARM(CD)?|AVALC|QVAL|IDVARVAL|TSVAL\d*"
)
NAME_OR_ADDRESS = re.compile(r"INVNAM|(LAST|FRST|FIRST|SUR)?NAME|CITY|STATE|STREET\d?|COUNTRY|POSTAL")
MEANT_AS_NUMBER = re.compile(r"AVAL|BASE|P?CHG|CNSR|AGE|AVISITN|VISITNUM|ADY|..(SEQ|STRESN)")
NO_VALUE = ("", ".", "NaN")
# Takes -1.5, .5 and 1e-3. Leaves 007 and numbers of 16 digits, which are codes that a float would change.
NUMBER = r"[+-]?((0|[1-9][0-9]{0,14})(\.[0-9]*)?|\.[0-9]+)([eE][+-]?[0-9]{1,3})?"
GROUPED = r"[+-]?[1-9][0-9]{{0,2}}({thousands}[0-9]{{3}})+({decimal}[0-9]+)?"  # takes 1,234,567.8; leaves 12,34
EITHER_MARK = r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}"  # takes 1,234 and 1.234; leaves 0.234 and 1,23
ISO_SHAPES = {Type.DATE: r"\d{4}-\d\d-\d\d", Type.DATETIME: r"\d{4}-\d\d-\d\d.*", Type.TIME: r"\d\d?:\d\d:\d\d"}
ISO_START = r"\d{4}(-|$)|-|\.?$"  # takes 2024, 2024-01, --01-31 and a missing value; leaves 31JAN2024
DATE_SPELLINGS = ["%d%b%Y", "%d-%b-%Y", "%d %b %Y", "%Y/%m/%d", "%d.%m.%Y", "%m/%d/%Y", "%d/%m/%Y"]


def typed(values: pd.Series, delimiter: str, at: Location, findings: Findings) -> tuple[Type, pd.Series]:
    name = at.variable
    if ALWAYS_TEXT.fullmatch(name) or NAME_OR_ADDRESS.fullmatch(name) or (values.array == "").all():
        return Type.TEXT, _text(values, at, findings)
    distinct = pd.Series(values.unique(), dtype=STR)
    distinct = distinct[~distinct.isin(NO_VALUE)].reset_index(drop=True)
    if reading := _numbers_or_moments(distinct, delimiter, at, findings):
        kind, numbers = reading
        return kind, values.map(numbers.set_axis(distinct))
    if name.endswith(("DT", "DATE")):
        return _dates(values, distinct, at, findings)
    if MEANT_AS_NUMBER.fullmatch(name):
        odd = distinct[~distinct.str.fullmatch(NUMBER)].iloc[0]
        message = f"The column is kept as text: “{odd}” is not plainly a number."
        findings.warning("data.number-unclear", message, at, "Write numbers as 1234.5, and leave a missing one blank.")
    return Type.TEXT, values


def _numbers_or_moments(
    distinct: pd.Series, delimiter: str, at: Location, findings: Findings
) -> tuple[Type, pd.Series] | None:
    """The values as SAS numbers, if all are numbers, or all are ISO 8601 dates or times."""
    if len(distinct) and not _has_digit(distinct.iloc[0]):  # most columns are words, and need no further look
        return None
    if (numbers := _numbers(distinct, delimiter, at, findings)) is not None:
        return Type.NUMBER, numbers
    for kind, shape in ISO_SHAPES.items():
        if distinct.str.fullmatch(shape).all():
            moments = from_iso(distinct, kind)
            if moments.notna().all():
                return kind, moments
    return None


def _has_digit(value: str) -> bool:
    return any(map(str.isdigit, unicodedata.normalize("NFKC", value)))


def _text(values: pd.Series, at: Location, findings: Findings) -> pd.Series:
    if at.variable.endswith("ID") and values.str.fullmatch(r"(\d+\.0)?").all():  # an id that was stored as a float
        return values.str.removesuffix(".0")
    if at.variable.endswith("DTC"):
        odd = values[~values.str.match(ISO_START)]
        if len(odd):
            _unclear_date(f"{odd.iloc[0]} is not an ISO 8601 date, so it sorts and compares wrongly.", at, findings)
    return values


def _numbers(distinct: pd.Series, delimiter: str, at: Location, findings: Findings) -> pd.Series | None:
    """The values as numbers, if one use of points and commas explains them all."""
    has_semicolons = delimiter == ";"  # as files have where the comma is the decimal mark
    if not has_semicolons and distinct.str.fullmatch(NUMBER).all():
        return distinct.astype("float64")
    written = distinct.str.normalize("NFKC").str.replace("\u2212", "-")
    marked = written[written.str.contains("[.,]")]
    is_unclear = len(marked) > 0 and marked.str.fullmatch(EITHER_MARK).all()

    with_points = _ungrouped(written, ".", "[,' ]", is_unclear)
    if with_points.str.fullmatch(NUMBER).all():
        if is_unclear and has_semicolons:
            message = f"The point in {marked.iloc[0]} is read as a decimal mark."
            findings.warning("data.number-unclear", message, at, "If it marks thousands, export without it.")
        return with_points.astype("float64")
    if is_unclear and not has_semicolons:  # 1,234 could be either
        return None
    return _with_decimal_commas(_ungrouped(written, ",", "[.' ]", is_unclear), at, findings)


def _ungrouped(written: pd.Series, decimal: str, thousands: str, is_unclear: bool) -> pd.Series:
    """Without the marks between thousands. Where every mark could be a decimal one, none is taken out."""
    is_grouped = written.str.fullmatch(GROUPED.format(thousands=thousands, decimal=re.escape(decimal)))
    if is_unclear:
        is_grouped &= ~written.str.fullmatch(EITHER_MARK)
    return written.mask(is_grouped, written.str.replace(thousands, "", regex=True))


def _with_decimal_commas(written: pd.Series, at: Location, findings: Findings) -> pd.Series | None:
    if written.str.contains(".", regex=False).any():
        return None
    with_points = written.str.replace(",", ".")
    if not with_points.str.fullmatch(NUMBER).all():
        return None
    findings.note("data.decimal-comma", "Commas are read as decimal marks in", Location(at.file), items=[at.variable])
    return with_points.astype("float64")


def _dates(values: pd.Series, distinct: pd.Series, at: Location, findings: Findings) -> tuple[Type, pd.Series]:
    fits = [form for form in DATE_SPELLINGS if pd.to_datetime(distinct, format=form, errors="coerce").notna().all()]
    if len(fits) == 1:
        return Type.DATE, from_moments(pd.to_datetime(values, format=fits[0], errors="coerce"), Type.DATE)
    why = "could be day first or month first" if fits else "is not a date in a known spelling, or differs from the rest"
    _unclear_date(f"The column is kept as text: {distinct[0]} {why}.", at, findings)
    return Type.TEXT, values


def _unclear_date(message: str, at: Location, findings: Findings) -> None:
    findings.warning("data.date-unclear", message, at, "Write dates as 2024-01-31.")
