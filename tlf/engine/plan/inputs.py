"""Which files are outputs, and of what format."""

from collections import defaultdict
from collections.abc import Iterable
from pathlib import PurePosixPath

from submissions.engine.findings import Findings, Refusal
from submissions.engine.runs import Source
from submissions.formats.archives import read_bytes, zip_names
from tlf.engine.office.rewriting.tokens import is_rtf

# Of files that share a name, the earliest here is used.
SUFFIXES = {
    ".pdf": "PDF", ".rtf": "RTF", ".docx": "Word", ".lst": "text", ".out": "text", ".txt": "text",
    ".png": "picture", ".jpg": "picture", ".jpeg": "picture",
}  # fmt: skip
UNREAD = (".doc", ".odt", ".htm", ".html", ".svg", ".emf", ".wmf", ".eps", ".tif", ".tiff", ".gif", ".bmp")
BESIDE_OUTPUTS = (".xlsx", ".xls", ".csv", ".json")  # left out without a word


def format_of(source: Source) -> str:
    """By its content. Nothing if it is no output."""
    with source.path.open("rb") as file:
        head = file.read(1024)
    if is_rtf(head):
        return "RTF"
    if b"%PDF-" in head:
        return "PDF"
    if head.startswith((b"\x89PNG", b"\xff\xd8\xff")):
        return "picture"
    if head.startswith(b"PK") and "word/document.xml" in zip_names(source.path):
        return "Word"
    return "text" if head and SUFFIXES.get(_suffix(source)) == "text" else ""


def checked_format(source: Source) -> str:
    read_bytes(source, 1)
    if found := format_of(source):
        return found
    message = (
        f"It is named as {SUFFIXES.get(_suffix(source), 'an output')}, and its content is not, or is cut off or "
        "protected."
    )
    raise Refusal("tlf.wrong-format", message, source.location, "Run its program again, or copy it again.")


def _suffix(source: Source) -> str:
    return PurePosixPath(source.name).suffix.lower()


def stem_of(name: str) -> str:
    path = PurePosixPath(name.replace("\\", "/"))
    return path.stem if path.suffix.lower() in SUFFIXES else path.name


def outputs_among(sources: Iterable[Source], findings: Findings) -> list[Source]:
    by_name, unread = defaultdict(list), []
    for source in sources:
        if _suffix(source) in SUFFIXES or format_of(source):
            by_name[stem_of(source.name).casefold()].append(source)
        elif _suffix(source) in UNREAD:
            unread.append(source)
        elif _suffix(source) not in BESIDE_OUTPUTS:
            findings.note("tlf.not-an-output", "Files of other kinds are left out", items=[source.name])
    if names := [source.name for source in unread if PurePosixPath(source.name).stem.casefold() not in by_name]:
        message = "Files that may be outputs, in formats that are not read, are left out"
        findings.warning("tlf.format-unread", message, remedy="Save them as PDF, if they belong.", items=names)
    return [source for twins in by_name.values() for source in _in_best_format(twins, findings)]


def _in_best_format(twins: list[Source], findings: Findings) -> list[Source]:
    """Of `t1.pdf` and `t1.rtf`, it takes the PDF and leaves the RTF."""
    best = min(map(_rank, twins))
    used = [source for source in twins if _rank(source) == best]
    for source in twins:
        if source not in used:
            items = [f"{used[0].name} for {source.name}"]
            findings.note("tlf.same-name", "Of files that share a name, one is used", items=items)
    return used


def _rank(source: Source) -> int:
    return [*SUFFIXES.values(), None].index(SUFFIXES.get(_suffix(source)))
