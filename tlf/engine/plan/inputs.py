"""Which files are outputs, and of what format."""

from collections import defaultdict
from collections.abc import Iterable
from pathlib import PurePosixPath

from submissions.engine.findings import Findings, Refusal
from submissions.engine.runs import Source
from submissions.formats.archives import read_bytes, zip_names
from tlf.engine.rtf.tokens import is_rtf

# Of files that share a name, the earliest here is used.
SUFFIXES = {
    ".pdf": "PDF", ".rtf": "RTF", ".docx": "Word", ".lst": "text", ".out": "text", ".txt": "text",
    ".png": "picture", ".jpg": "picture", ".jpeg": "picture",
}  # fmt: skip
UNREAD = (".doc", ".odt", ".htm", ".html", ".svg", ".emf", ".wmf", ".eps", ".tif", ".tiff", ".gif", ".bmp")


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
        elif _suffix(source) not in (".xlsx", ".xls", ".csv", ".json"):
            findings.note("tlf.not-an-output", "Files of other kinds are left out", items=[source.name])
    if names := [each.name for each in unread if PurePosixPath(each.name).stem.casefold() not in by_name]:
        message = "Files that may be outputs, in formats that are not read, are left out"
        findings.warning("tlf.format-unread", message, remedy="Save them as PDF, if they belong.", items=names)
    chosen, order = [], [*SUFFIXES.values(), None]
    for twins in by_name.values():
        best = min(order.index(SUFFIXES.get(_suffix(each))) for each in twins)
        used = [each for each in twins if order.index(SUFFIXES.get(_suffix(each))) == best]
        chosen += used
        for other in (each for each in twins if each not in used):
            findings.note(
                "tlf.same-name", "Of files that share a name, one is used", items=[f"{used[0].name} for {other.name}"]
            )
    return chosen
