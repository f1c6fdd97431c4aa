"""What a CSV file's text is, and what separates its values."""

import csv
import io
import re
from collections import Counter
from itertools import islice

from submissions.formats.archives import read_bytes
from submissions.formats.findings import Findings, Refusal
from submissions.formats.runs import Source
from submissions.formats.text import decode

csv.field_size_limit(2**30)


def read_delimited(source: Source, findings: Findings, encoding: str = "") -> tuple[str, str]:
    """The file's text and its delimiter."""
    text = decode(read_bytes(source), source.location, findings, encoding).lstrip("\ufeff").rstrip("\x1a\x00")
    if "\x00" in text or text.startswith(("%PDF", "{\\rtf")):
        raise Refusal(
            "input.wrong-kind", "This is not a table of text.", source.location, "Check that it is the right file."
        )
    if declared := re.match(r'"?sep=(.)"?[\r\n]+', text):
        # The line stays as a blank one, so that row numbers are those of the file.
        return "\n" + text[declared.end() :], declared[1]
    return text, max(",;\t|", key=lambda delimiter: _agreement(text[:200_000], delimiter))


def rows_of(text: str, delimiter: str) -> "csv.Reader":  # type: ignore[name-defined]
    return csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)


def _agreement(sample: str, delimiter: str) -> tuple[int, int]:
    widths = Counter(len(row) for row in islice(rows_of(sample, delimiter), 60) if len(row) > 1)
    return max(((rows * min(width, 5), width) for width, rows in widths.items()), default=(0, 0))
