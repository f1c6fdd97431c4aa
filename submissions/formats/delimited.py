"""What a CSV file's text is, and what separates its values."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice

from submissions.engine import limits
from submissions.engine.findings import Findings, Location, Refusal
from submissions.engine.runs import Source
from submissions.formats.archives import read_bytes
from submissions.formats.decoding import decode, marked_encoding

csv.field_size_limit(2**30)


def read_delimited(source: Source, findings: Findings, encoding: str, cell_limit: str) -> tuple[str, str]:
    """The file's text and its delimiter."""
    data = read_bytes(source)
    is_document = data.startswith((b"%PDF", b"{\\rtf"))
    is_binary = b"\x00" in data.rstrip(b"\x00") and not marked_encoding(data)
    if is_document or is_binary:
        message = "This is not a table of text: it is a document, or holds zero bytes."
        raise Refusal("input.wrong-kind", message, source.location, "Check that it is the right file, saved as CSV.")
    text = decode(data, source.location, findings, encoding).lstrip("\ufeff").rstrip("\x1a\x00")
    if declared := re.match(r'"?sep=([^"\r\n ])"?[\r\n]+', text):
        # The line stays as a blank one, so that row numbers are those of the file.
        text, delimiter = "\n" + text[declared.end() :], declared[1]
    else:
        delimiter = max(",;\t|", key=lambda delimiter: _agreement(text[:200_000], delimiter))
    limits.enforce(cell_limit, text.count(delimiter) + max(map(text.count, "\r\n")), source.location)
    return text, delimiter


def rows_of(text: str, delimiter: str, source: Source) -> Iterator[tuple[int, list[str]]]:
    """Each row with the number of its first line. A quote left open is refused: it would swallow the rows below."""
    lines = [*io.StringIO(text, newline=""), "\n"]
    reader, done = csv.reader(lines, delimiter=delimiter, skipinitialspace=True), 0
    for row in reader:
        if reader.line_num > done + 1:
            try:
                next(csv.reader(lines[done : reader.line_num], reader.dialect, strict=True))
            except csv.Error as error:
                raise Refusal(
                    "data.broken",
                    "A quote that opens on this line is not closed.",
                    Location(source.name, row=done + 1),
                    "If the file is cut off, export it again; else close the quote, or double it.",
                ) from error
        if done + 1 < len(lines):
            yield done + 1, row
        done = reader.line_num


def _agreement(sample: str, delimiter: str) -> tuple[int, int]:
    """How well the delimiter makes a table: many rows of one width, and then the greater width."""
    reader = csv.reader(io.StringIO(sample, newline=""), delimiter=delimiter, skipinitialspace=True)
    widths = Counter(len(row) for row in islice(reader, 60) if len(row) > 1)
    return max(((rows * min(width, 5), width) for width, rows in widths.items()), default=(0, 0))
