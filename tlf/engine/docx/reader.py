"""Reading a Word file's words, and taking out what would change or be fetched on conversion."""

import io
import re
import zipfile
import zlib
from dataclasses import replace
from typing import Any, NamedTuple

from lxml import etree

from submissions.engine.findings import Location, Refusal
from submissions.formats.archives import check_expansion
from submissions.formats.xml import parse_xml
from tlf.engine.docx.fields import freeze_fields
from tlf.engine.docx.layout import BodyLayout, empty_covered_cells, note_unconverted_parts, note_unread
from tlf.engine.docx.parts import R, W, is_on, is_shown, optional_part, targets_of
from tlf.engine.docx.pictures import pictures_in
from tlf.engine.docx.signs import own_font, rewrite_signs, style_fonts
from tlf.engine.fidelity.wording import Section, Wording, says_something
from tlf.engine.word.fonts import usual_name

DOCUMENT = "word/document.xml"
STYLES = "word/styles.xml"
PART = re.compile(r"word/(document|header|footer|footnotes|endnotes)\d*\.xml")
BOX = f"{W}txbxContent"
UNPRINTED = {f"{W}{name}" for name in ("rPr", "fldChar", "instrText", "lastRenderedPageBreak", "softHyphen")}
REFERENCES = {f"{W}headerReference": "header", f"{W}footerReference": "footer"}


class _SectionEnd(NamedTuple):
    settings: Any
    line: int  # of the body, where the next section starts


class _Parts(NamedTuple):
    """What the reading of each part needs."""

    wording: Wording
    style_fonts: dict[str, str]
    has_one_section: bool
    layout: BodyLayout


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
    wording, style_part = Wording(), optional_part(archive, STYLES, at)
    numbering = optional_part(archive, "word/numbering.xml", at)
    has_one_section = len(roots[DOCUMENT].findall(f".//{W}sectPr")) <= 1
    parts = _Parts(wording, style_fonts(style_part), has_one_section, BodyLayout(wording))
    wording.has_even_pages = is_on(optional_part(archive, "word/settings.xml", at).find(f"{W}evenAndOddHeaders"))
    wording.has_drawings = next(roots[DOCUMENT].iter(f"{W}drawing", f"{W}pict", f"{W}object"), None) is not None
    margins: dict[str, list[str]] = {name: [] for name in roots if re.match("word/(header|footer)", name)}
    targets = targets_of(archive, DOCUMENT, at)
    ends = _read_part(roots[DOCUMENT], wording.body, wording.aside, parts)
    wording.sections = _sections(ends, {key: margins.get(name or "", []) for key, name in targets.items()})
    parts.layout.finish()
    note_unconverted_parts(roots[DOCUMENT], targets, wording)
    for name in sorted(filter(PART.fullmatch, roots)):
        note_unread(roots[name], style_part, numbering, wording)
        lines = margins.get(name, wording.aside)
        is_sure = name not in margins or _opens_a_section(lines, wording.sections)
        if name != DOCUMENT:
            before = set(wording.fonts), list(wording.empty_fields)
            _read_part(roots[name], lines, lines, parts)
            if not is_sure:
                wording.fonts, wording.empty_fields = before
        if with_pictures and is_sure:
            for picture in pictures_in(roots[name], targets_of(archive, name, at), archive):
                wording.pictures.append(replace(picture, repeats=name in margins))
                wording.has_unread_text |= not (picture.pixels or picture.fault)
    return wording


def _opens_a_section(lines: list[str], sections: list[Section]) -> bool:
    """Word also saves headers that are on no page, and only a section's first page is sure to exist."""
    return any(
        section.margins.get((margin, section.opening)) is lines
        for section in sections
        if not section.is_continuous
        for margin in REFERENCES.values()
    )


def _sections(ends: list[_SectionEnd], margins: dict[str, list[str]]) -> list[Section]:
    """One that names no header or footer of a kind has that of the one before."""
    sections: list[Section] = []
    start = 0
    for settings, end in ends:
        inherited = dict(sections[-1].margins) if sections else {}
        section = Section(start, inherited, has_title_page=is_on(settings.find(f"{W}titlePg")))
        kinds = {kind.get(f"{W}val") for kind in settings.iterfind(f"{W}type")}
        section.is_continuous = bool(sections and kinds & {"continuous", "nextColumn"})
        for numbers in settings.iterfind(f"{W}pgNumType"):
            if re.fullmatch("[0-9]{1,6}", first := numbers.get(f"{W}start", "")):
                section.restarts, section.first_number = True, int(first)
        for reference in settings.iterchildren(*REFERENCES):
            margin, pages = REFERENCES[reference.tag], reference.get(f"{W}type", "default")
            section.margins[margin, pages] = margins.get(reference.get(f"{R}id"), [])
        sections.append(section)
        start = end
    return sections or [Section()]


def _rename_fonts(root: Any) -> None:
    for fonts in root.iter(f"{W}rFonts"):
        for script in f"{W}ascii", f"{W}hAnsi":
            if name := fonts.get(script):
                fonts.set(script, usual_name(name))


def _cut_links(root: Any, wording: Wording) -> None:
    for relation in list(root):
        if relation.get("TargetMode") == "External" and not relation.get("Type", "").endswith("/hyperlink"):
            wording.has_links_out |= not relation.get("Type", "").endswith("/attachedTemplate")
            root.remove(relation)


def _read_part(root: Any, lines: list[str], boxed: list[str], parts: _Parts) -> list[_SectionEnd]:
    """Add its text to `lines`, and its text boxes' to `boxed`. Return each section's settings and last line."""
    wording = parts.wording
    empty_covered_cells(root)
    rewrite_signs(root, parts.style_fonts, wording)
    changing = freeze_fields(root, wording, parts.has_one_section)
    _loosen_row_heights(root)
    ends = []
    for block in root.iter(f"{W}p", f"{W}tr", f"{W}sectPr"):
        holder = _nearest(block, f"{W}p", f"{W}tr", BOX)
        if block.tag == f"{W}sectPr":
            if block.getparent().tag != f"{W}sectPrChange":
                ends.append(_SectionEnd(block, len(lines)))
                parts.layout.end_section()
        elif holder is None or holder.tag == BOX:
            text = "\t".join(_text(paragraph, changing, wording) for paragraph in _shown_paragraphs(block, holder))
            place = lines if holder is None else boxed
            start = len(place)
            if says_something(text):
                place.append(text)
            if place is wording.body:
                parts.layout.block(block, start)
    return ends


def _loosen_row_heights(root: Any) -> None:
    """In a row of an exact height, a line more than in Word would be cut off unseen."""
    for height in root.iterfind(f".//{W}trHeight[@{W}hRule='exact']"):
        row = height.getparent().getparent()
        if any(text.text for text in row.iter(f"{W}t")):
            height.set(f"{W}hRule", "atLeast")


def _shown_paragraphs(block: Any, box: Any) -> list[Any]:
    """Of a row or a paragraph in this text box, or in none. Those of a box inside it are left."""
    return [paragraph for paragraph in block.iter(f"{W}p") if _nearest(paragraph, BOX) is box and is_shown(paragraph)]


def _nearest(element: Any, *tags: str) -> Any:
    return next(element.iterancestors(*tags), None)


def _text(paragraph: Any, changing: dict[Any, str], wording: Wording) -> str:
    parts = []
    for run in paragraph.iter(f"{W}r"):
        if is_on(run.find(f"{W}rPr/{W}vanish")) or _nearest(run, f"{W}p") is not paragraph:
            continue
        font = own_font(run)
        for piece in run:
            if piece in changing:
                parts.append(changing[piece])
            elif piece.tag == f"{W}t":
                parts.append(piece.text or "")
                if font and parts[-1].strip():
                    wording.fonts.add(usual_name(font))
            elif piece.tag == f"{W}noBreakHyphen":
                parts.append("-")
            elif piece.tag not in UNPRINTED:
                parts.append("\n")
    return "".join(parts)
