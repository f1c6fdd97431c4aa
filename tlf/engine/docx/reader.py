"""Reading a Word file's words, and taking out what would change or be fetched on conversion."""

import io
import re
import zipfile
import zlib
from dataclasses import replace
from typing import Any

from lxml import etree

from submissions.engine.findings import Location, Refusal
from submissions.formats.archives import check_expansion
from submissions.formats.xml import parse_xml
from tlf.engine.docx.parts import R, W, is_on, is_shown, optional_part, targets_of
from tlf.engine.docx.pictures import pictures_in
from tlf.engine.docx.signs import own_font, rewrite_signs, style_fonts
from tlf.engine.fidelity.wording import DATE_FIELDS, LINKED_FIELDS, LIVE_FIELDS, Section, Wording
from tlf.engine.office.fonts import usual_name

DOCUMENT = "word/document.xml"
STYLES = "word/styles.xml"
PART = re.compile(r"word/(document|header|footer|footnotes|endnotes)\d*\.xml")
BOX = f"{W}txbxContent"
REFERENCES = {f"{W}headerReference": "header", f"{W}footerReference": "footer"}


def read_docx(data: bytes, at: Location, with_pictures: bool = True) -> tuple[Wording, bytes]:
    """Its words, and the file to convert."""
    copy = io.BytesIO()
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as theirs, zipfile.ZipFile(copy, "w") as ours:
            check_expansion(theirs, at)
            roots = {
                name: parse_xml(theirs.read(name), at, keeps_namespaces=True)
                for name in theirs.namelist()
                if PART.fullmatch(name) or name.endswith(".rels") or name == STYLES
            }
            wording = _read_parts(roots, theirs, at, with_pictures)
            for name in theirs.namelist():
                if name.endswith(".rels"):
                    _cut_links(roots[name], wording)
                if name in roots:
                    _rename_fonts(roots[name])
                    ours.writestr(
                        name, etree.tostring(roots[name], xml_declaration=True, encoding="UTF-8", standalone=True)
                    )
                else:
                    ours.writestr(name, theirs.read(name))
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, KeyError) as error:
        raise Refusal("docx.damaged", "The Word file is cut off or damaged.", at, "Save or copy it again.") from error
    return wording, copy.getvalue()


def _read_parts(roots: dict[str, Any], archive: zipfile.ZipFile, at: Location, with_pictures: bool) -> Wording:
    wording, styles = Wording(), style_fonts(optional_part(archive, STYLES, at))
    wording.has_even_pages = is_on(optional_part(archive, "word/settings.xml", at).find(f"{W}evenAndOddHeaders"))
    wording.has_drawings = next(roots[DOCUMENT].iter(f"{W}drawing", f"{W}pict", f"{W}object"), None) is not None
    margins: dict[str, list[str]] = {name: [] for name in roots if re.match("word/(header|footer)", name)}
    targets = targets_of(archive, DOCUMENT, at)
    ends = _read_part(roots[DOCUMENT], wording.body, wording.aside, styles, wording)
    wording.sections = _sections(ends, {key: margins.get(name or "", []) for key, name in targets.items()})
    # Word also saves headers that are on no page, and only a section's first page is sure to exist.
    opening = [
        each.margins.get((margin, each.opening))
        for each in wording.sections
        if not each.is_continuous
        for margin in REFERENCES.values()
    ]
    for name in sorted(filter(PART.fullmatch, roots)):
        lines = margins.get(name, wording.aside)
        is_sure = name not in margins or any(lines is each for each in opening)
        if name != DOCUMENT:
            fonts = set(wording.fonts)
            _read_part(roots[name], lines, lines, styles, wording)
            wording.fonts = wording.fonts if is_sure else fonts
        if with_pictures and is_sure:
            found = pictures_in(roots[name], targets_of(archive, name, at), archive)
            wording.pictures += [replace(each, repeats=name in margins) for each in found]
    return wording


def _sections(ends: list[tuple[Any, int]], margins: dict[str, list[str]]) -> list[Section]:
    """One that names no header or footer of a kind has that of the one before."""
    sections: list[Section] = []
    start = 0
    for settings, end in ends:
        section = Section(start, dict(sections[-1].margins) if sections else {}, is_on(settings.find(f"{W}titlePg")))
        kinds = {each.get(f"{W}val") for each in settings.iterfind(f"{W}type")}
        section.is_continuous = bool(sections and kinds & {"continuous", "nextColumn"})
        for each in settings.iterchildren(*REFERENCES):
            section.margins[REFERENCES[each.tag], each.get(f"{W}type", "default")] = margins.get(each.get(f"{R}id"), [])
        sections.append(section)
        start = end
    return sections or [Section()]


def _rename_fonts(root: Any) -> None:
    for fonts in root.iter(f"{W}rFonts"):
        for script in f"{W}ascii", f"{W}hAnsi":
            if name := fonts.get(script):
                fonts.set(script, usual_name(name))


def _cut_links(root: Any, wording: Wording) -> None:
    for each in list(root):
        if each.get("TargetMode") == "External" and not each.get("Type", "").endswith("/hyperlink"):
            wording.has_links_out |= not each.get("Type", "").endswith("/attachedTemplate")
            root.remove(each)


def _live_name(instruction: str, wording: Wording) -> str:
    """Blank for a field that is to be frozen."""
    name = next(iter(instruction.upper().split()), "")
    wording.has_links_out |= name in LINKED_FIELDS
    if name in DATE_FIELDS:
        wording.frozen_date = "the date that was saved with it, if any"
    return name if name in LIVE_FIELDS else ""


def _freeze_fields(root: Any, wording: Wording) -> set[Any]:
    """Leave the others' saved results, and return the text elements of live fields, such as page numbers."""
    changing: set[Any] = set()
    for simple in list(root.iter(f"{W}fldSimple")):
        if name := _live_name(simple.get(f"{W}instr", ""), wording):
            changing.update(simple.iter(f"{W}t") if name != "HYPERLINK" else ())
        else:
            simple.tag = "frozen"
    etree.strip_tags(root, "frozen")
    fields: list[list[Any]] = []
    for each in list(root.iter(f"{W}fldChar", f"{W}instrText", f"{W}t")):
        if each.get(f"{W}fldCharType") == "begin":
            fields.append([])
        if fields:
            fields[-1].append(each)
        if fields and each.get(f"{W}fldCharType") == "end":
            own = fields.pop()
            if name := _live_name("".join(piece.text or "" for piece in own if piece.tag == f"{W}instrText"), wording):
                changing.update(own if name != "HYPERLINK" else ())
            else:
                for piece in (piece for piece in own if piece.tag != f"{W}t"):
                    piece.getparent().remove(piece)
    return changing


def _read_part(
    root: Any, lines: list[str], boxed: list[str], styles: dict[str, str], wording: Wording
) -> list[tuple[Any, int]]:
    """Add its text to `lines`, and its text boxes' to `boxed`. Return each section's settings and last line."""
    rewrite_signs(root, styles, wording)
    changing, ends = _freeze_fields(root, wording), []
    for height in root.iterfind(f".//{W}trHeight[@{W}hRule='exact']"):
        if any(text.text for text in height.getparent().getparent().iter(f"{W}t")):
            height.set(f"{W}hRule", "atLeast")  # a line more than in Word would be cut off unseen
    for block in root.iter(f"{W}p", f"{W}tr", f"{W}sectPr"):
        holder = _nearest(block, f"{W}p", f"{W}tr", BOX)
        if block.tag == f"{W}sectPr":
            ends += [] if block.getparent().tag == f"{W}sectPrChange" else [(block, len(lines))]
        elif holder is None or holder.tag == BOX:
            own = (each for each in block.iter(f"{W}p") if _nearest(each, BOX) is holder and is_shown(each))
            text = "\t".join(_text(each, changing, wording) for each in own)
            (lines if holder is None else boxed).extend([text] if text.strip() else [])
    return ends


def _nearest(element: Any, *tags: str) -> Any:
    return next(element.iterancestors(*tags), None)


def _text(paragraph: Any, changing: set[Any], wording: Wording) -> str:
    parts = []
    for run in paragraph.iter(f"{W}r"):
        if is_on(run.find(f"{W}rPr/{W}vanish")) or _nearest(run, f"{W}p") is not paragraph:
            continue
        font = own_font(run)
        for each in run:
            if each.tag == f"{W}t" and each not in changing:
                parts.append(each.text or "")
                wording.fonts |= {usual_name(font)} if font and parts[-1].strip() else set()
            elif each.tag != f"{W}rPr":
                parts.append("\n")
    return "".join(parts)
