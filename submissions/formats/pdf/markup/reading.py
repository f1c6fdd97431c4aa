"""The comments that people have added to a copy of a PDF."""

import re
from collections import Counter
from contextlib import suppress
from datetime import UTC, datetime
from html.parser import HTMLParser
from typing import Any

import pypdf
from pypdf.generic import ArrayObject, DictionaryObject, StreamObject

from submissions.engine.runs import Source
from submissions.formats.pdf.markup.model import COPY_OF, WHOLE_PAGE, Box, Frame, Markup, Remark, around, overlap
from submissions.formats.pdf.markup.opening import frame_of, reader_of
from submissions.formats.pdf.reading.opening import open_pdf

NO_COMMENTS = {"Link", "Popup", "Widget", "PrinterMark", "TrapNet", "Watermark", "Screen", "Movie", "RichMedia", "3D"}
DATE = re.compile(r"(?:D:)?(\d{14})(?:([+-]\d\d)'?(\d\d)?)?")  # takes D:20260102030405-05'00'; leaves D:2026


def copy_of(source: Source) -> str:
    """What a review copy says that it is a copy of; blank for any other PDF. Refuses a file that cannot be opened."""
    with open_pdf(source) as pdf:
        return str(pdf.docinfo.get(COPY_OF, ""))


def read_markups(copy: Source, original: Source) -> tuple[list[Markup], Counter[str]]:
    """Also counts what is no comment, by the reason. Both files must have the same pages."""
    markups: list[Markup] = []
    left: Counter[str] = Counter()
    with reader_of(copy) as copied, reader_of(original) as built:
        for number, (page, built_page) in enumerate(zip(copied.pages, built.pages, strict=True), 1):
            if not (annotations := _annotations(page)):
                continue
            frame = frame_of(built_page)  # the copy's page may have been turned or cropped since
            originals = [_markup(annotation, number, frame) for annotation in _annotations(built_page)]
            for markup in _threaded(annotations, number, frame, left):
                _set_apart(markup, originals)
                markups.append(markup)
    return markups, left


def _annotations(page: pypdf.PageObject) -> list[DictionaryObject]:
    listed = _entry(page, "/Annots")
    found = [item.get_object() for item in listed] if isinstance(listed, ArrayObject) else []
    return [item for item in found if isinstance(item, DictionaryObject) and _kind(item) not in NO_COMMENTS]


def _threaded(annotations: list[DictionaryObject], page: int, frame: Frame, left: Counter[str]) -> list[Markup]:
    """A reply to a reply joins the same thread. One whose parent is not on the page stands alone."""
    on_page = {id(annotation) for annotation in annotations}
    roots = [_root(annotation, on_page) for annotation in annotations]
    markups = {id(root): _markup(root, page, frame) for root in roots}
    for annotation, root in zip(annotations, roots, strict=True):
        markup = markups[id(root)]
        if annotation is root:
            continue
        if _text(annotation, "/StateModel") == "Marked":
            left["check marks, which are private to whoever set them"] += 1
        elif _entry(annotation, "/RT") == "/Group":  # as the caret and the strike-out of a replacement are
            markup.box = around([markup.box, _box(annotation, frame)])
        else:
            markup.replies.append(_remark(annotation))
    for markup in markups.values():
        if all(reply.written for reply in markup.replies):
            markup.replies.sort(key=lambda reply: reply.written or datetime.min)
    return list(markups.values())


def _root(annotation: DictionaryObject, on_page: set[int]) -> DictionaryObject:
    seen = {id(annotation)}
    while id(parent := _entry(annotation, "/IRT")) in on_page - seen:
        annotation = parent
        seen.add(id(parent))
    return annotation


def _set_apart(markup: Markup, originals: list[Markup]) -> None:
    """What the original has is known by its words and place, since saving may rename and renumber it."""
    words = markup.first.text.split()
    markup.is_in_original = any(
        original.kind == markup.kind and original.first.text.split() == words and overlap(original.box, markup.box)
        for original in originals
    )
    old_remarks = [original.first for original in originals]
    markup.replies = [reply for reply in markup.replies if reply not in old_remarks]


def _markup(annotation: DictionaryObject, page: int, frame: Frame) -> Markup:
    return Markup(page, _box(annotation, frame), _kind(annotation), _remark(annotation))


def _box(annotation: DictionaryObject, frame: Frame) -> Box:
    """The corners of marked words lie closer than the rectangle, which Acrobat pads."""
    for key in "/QuadPoints", "/Rect":
        with suppress(TypeError, ValueError):
            numbers = [float(number.get_object()) for number in _entry(annotation, key)]
            xs, ys = numbers[::2], numbers[1::2]
            return frame.shown((min(xs), min(ys), max(xs), max(ys)))
    return WHOLE_PAGE


def _remark(annotation: DictionaryObject) -> Remark:
    text = _text(annotation, "/Contents").strip() or _without_tags(_text(annotation, "/RC"))
    return Remark(
        name=_text(annotation, "/NM"),
        author=_text(annotation, "/T").strip(),
        text=re.sub(r"\r\n?", "\n", text).strip(),
        written=_date(_text(annotation, "/CreationDate") or _text(annotation, "/M")),
        state=_text(annotation, "/State").removeprefix("/"),
    )


def _kind(annotation: DictionaryObject) -> str:
    return _text(annotation, "/Subtype").removeprefix("/")


def _entry(dictionary: DictionaryObject, key: str) -> Any:
    return dictionary[key] if key in dictionary else None  # noqa: SIM401 - `get` does not follow a reference


def _text(annotation: DictionaryObject, key: str) -> str:
    value = _entry(annotation, key)
    if isinstance(value, StreamObject):
        value = value.get_data()
    if isinstance(value, bytes):
        return value.decode("utf-16" if value.startswith((b"\xfe\xff", b"\xff\xfe")) else "utf-8-sig", "replace")
    if isinstance(value, str) and value.startswith("ï»¿"):  # PDF 2.0's UTF-8, read as single bytes
        return getattr(value, "original_bytes", b"").decode("utf-8-sig", "replace")
    return str(value) if isinstance(value, str) else ""


def _date(text: str) -> datetime | None:
    """A time with no zone is taken for UTC."""
    if found := DATE.match(text):
        digits, hours, minutes = found.groups()
        with suppress(ValueError, OverflowError):
            return datetime.strptime(f"{digits}{hours or '+00'}{minutes or '00'}", "%Y%m%d%H%M%S%z").astimezone(UTC)
    return None


class _RichText(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.pieces: list[str] = []

    def handle_starttag(self, tag: str, attrs: object) -> None:
        if tag in ("p", "br", "div", "li"):
            self.pieces.append("\n")

    def handle_data(self, data: str) -> None:
        self.pieces.append(data)


def _without_tags(rich_text: str) -> str:
    parser = _RichText()
    parser.feed(rich_text)
    parser.close()
    return "".join(parser.pieces)
