"""A review copy: a PDF's own bytes, followed by an update that adds the comments."""

from datetime import UTC
from pathlib import Path

import pypdf
from pypdf.generic import ArrayObject, DictionaryObject, FloatObject, NameObject, NumberObject, TextStringObject

from submissions.engine.runs import Source
from submissions.formats.pdf.markup.model import COPY_OF, Box, Frame, Markup, Remark
from submissions.formats.pdf.markup.opening import frame_of, reader_of

HIDDEN, PRINTED, NO_ZOOM, NO_ROTATE = 2, 4, 8, 16
COLORS = {"Highlight": (1, 0.85, 0.2), "Square": (0.85, 0.45, 0), "Text": (1, 0.82, 0)}
ICON = 20  # points


def write_review_copy(source: Source, target: Path, markups: list[Markup], copy_of: str) -> None:
    """`copy_of` is kept among the document's properties, where it outlasts being saved by another program."""
    with reader_of(source) as reader:
        writer = pypdf.PdfWriter(reader, incremental=True)
        for markup in markups:
            _add_markup(writer, markup)
        writer.add_metadata({COPY_OF: copy_of})
        writer.write(target)


def _add_markup(writer: pypdf.PdfWriter, markup: Markup) -> None:
    page = writer.pages[markup.page - 1]
    frame = frame_of(page)
    # The page gets a list of its own: several pages may share one.
    page[NameObject("/Annots")] = ArrayObject(page.annotations or [])
    note = _icon_at(frame, markup.box)
    first = _annotation(markup.kind, note if markup.kind == "Text" else frame.rectangle(markup.box), markup.first)
    if markup.kind == "Highlight":
        first[NameObject("/QuadPoints")] = _corners(frame, markup.box)
    parent = writer.add_annotation(page, first).indirect_reference
    for remark in markup.replies:
        reply = _annotation("Text", note, remark)
        reply[NameObject("/IRT")] = parent
        writer.add_annotation(page, reply)


def _icon_at(frame: Frame, box: Box) -> Box:
    """In the margin, since some viewers draw an icon for every reply, which would hide the values."""
    _left, top, _right, _bottom = box
    x, y = frame.point(0, top)
    x = min(max(x, frame.left), frame.right - ICON)
    y = min(max(y, frame.bottom + ICON), frame.top)
    return x, y - ICON, x + ICON, y


def _corners(frame: Frame, box: Box) -> ArrayObject:
    """In Acrobat's order, which is not the standard's: along the top, then along the bottom."""
    left, top, right, bottom = box
    points = [frame.point(across, down) for down in (top, bottom) for across in (left, right)]
    return ArrayObject(FloatObject(value) for point in points for value in point)


def _annotation(kind: str, rectangle: Box, remark: Remark) -> DictionaryObject:
    texts = {"/NM": remark.name, "/T": remark.author, "/Contents": remark.text}
    flags = PRINTED | NO_ZOOM | NO_ROTATE if kind == "Text" else PRINTED
    if remark.written:
        texts["/CreationDate"] = texts["/M"] = remark.written.astimezone(UTC).strftime("D:%Y%m%d%H%M%SZ")
    if remark.state:
        texts |= {"/StateModel": "Review", "/State": remark.state}
        flags |= HIDDEN
    entries = {
        "/Type": NameObject("/Annot"),
        "/Subtype": NameObject(f"/{kind}"),
        "/Rect": ArrayObject(map(FloatObject, rectangle)),
        "/C": ArrayObject(map(FloatObject, COLORS[kind])),
        "/F": NumberObject(flags),
        **{key: TextStringObject(text) for key, text in texts.items()},
    }
    if kind == "Text":
        entries["/Name"] = NameObject("/Comment")
    return DictionaryObject({NameObject(key): value for key, value in entries.items()})
