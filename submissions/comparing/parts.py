"""The parts of a build's outputs, worked out from the files alone."""

from collections import Counter
from dataclasses import replace
from pathlib import PurePosixPath

from submissions.comparing.documents import FRONT, read_documents
from submissions.comparing.files import hash_of, head_of, read_whole
from submissions.comparing.model import EDITION as EDITION
from submissions.comparing.model import Part, digest_of
from submissions.comparing.named_rows import by_first_column
from submissions.engine.findings import Findings, Refusal
from submissions.engine.runs import Progress, Source, quiet
from submissions.formats.delimited import read_delimited, rows_of
from submissions.formats.pdf.joining.contents import TITLE as CONTENTS

MOST_ROWS = 5_000  # of a CSV whose rows are parts


def read_parts(sources: list[Source], progress: Progress = quiet) -> list[Part]:
    """In the order of the files and of their pages. No two have one key."""
    in_documents = read_documents([source for source in sources if is_pdf(source)], progress)
    has_zip = any(_is_zip(source) for source in sources)
    hashes = {hash_of(source) for source in sources} if has_zip else set()
    parts = []
    for source in sources:
        parts += in_documents.get(source) or _rows(source) or [_whole(source, hashes)]
    return _with_distinct_keys(parts)


def is_pdf(source: Source) -> bool:
    return source.name.lower().endswith(".pdf") or head_of(source).startswith(b"%PDF-")


def _is_zip(source: Source) -> bool:
    return source.name.lower().endswith(".zip")


def _whole(source: Source, hashes: set[str]) -> Part:
    whole = read_whole(source, hashes if _is_zip(source) else ())
    return Part(source.name, PurePosixPath(source.name).name, source.name, whole.digest, ignored=whole.ignored)


def _rows(source: Source) -> list[Part]:
    """Of a CSV whose first column names its rows: a program's rows are one part. Of any other file, none."""
    if not source.name.lower().endswith(".csv"):
        return []
    try:
        text, delimiter = read_delimited(source, Findings(), "", "SHEET_CELLS")
        headings, *rows = [row for _, row in rows_of(text, delimiter, source) if row] or [[]]
    except Refusal:
        return []  # its bytes can still be compared
    named = by_first_column(rows)
    if len(rows) > MOST_ROWS or "" in named:
        return []
    group = PurePosixPath(source.name).name
    return [
        Part(f"{source.name}|{name}", name, source.name, digest_of(headings, *of_name), group)
        for name, of_name in named.items()
    ]


def _with_distinct_keys(parts: list[Part]) -> list[Part]:
    """The cover and contents that each volume repeats count once."""
    distinct = []
    uses: Counter[str] = Counter()
    seen = set()
    for part in parts:
        if part.title in (FRONT, CONTENTS) and (part.key, part.digest) in seen:
            continue
        seen.add((part.key, part.digest))
        uses[part.key] += 1
        distinct.append(part if uses[part.key] == 1 else replace(part, key=f"{part.key}|{uses[part.key]}"))
    return distinct
