"""Reading a Word file's words, and taking out what would change or be fetched on conversion."""

import io
import re
import zipfile
import zlib
from typing import Any

from lxml import etree

from submissions.formats.archives import check_expansion
from submissions.formats.findings import Location, Refusal
from submissions.formats.xml import parse_xml
from tlf.engine.convert.fonts import PICTORIAL, SYMBOL, is_symbol, usual_name
from tlf.engine.convert.wording import DATE_FIELDS, LINKED_FIELDS, LIVE_FIELDS, Wording

W = "{http://schemas.openxmlformats.org/wordprocessingml/2006/main}"
RELATION = "{http://schemas.openxmlformats.org/officeDocument/2006/relationships}id"
RELATIONS = "word/_rels/document.xml.rels"
PART = re.compile(r"word/(document|header|footer|footnotes|endnotes)\d*\.xml")


def read_docx(data: bytes, at: Location) -> tuple[Wording, bytes]:
    """Its words, and the file to convert."""
    wording, copy = Wording(), io.BytesIO()
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as theirs, zipfile.ZipFile(copy, "w") as ours:
            check_expansion(theirs, at)
            first, *later = _first_page_parts(theirs, at) or [set()]
            for name in theirs.namelist():
                content = theirs.read(name)
                if (part := PART.fullmatch(name)) or name.endswith(".rels"):
                    root = parse_xml(content, at, keeps_namespaces=True)
                    if part is None:
                        _cut_links(root, wording)
                    elif part[1] == "document":
                        _read_part(root, wording.body, wording)
                    elif name in first:
                        _read_part(root, wording.header if part[1] == "header" else wording.footer, wording)
                    else:
                        is_shown = part[1].endswith("notes") or any(name in names for names in later)
                        _read_part(root, wording.aside if is_shown else wording.spare, wording)
                    content = etree.tostring(root, xml_declaration=True, encoding="UTF-8", standalone=True)
                ours.writestr(name, content)
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, KeyError) as error:
        raise Refusal("docx.damaged", "The Word file is cut off or damaged.", at, "Save or copy it again.") from error
    return wording, copy.getvalue()


def _first_page_parts(archive: zipfile.ZipFile, at: Location) -> list[set[str]]:
    """The headers and footers of each section's first page. Word also saves some that are on no page."""
    relations = parse_xml(archive.read(RELATIONS), at) if RELATIONS in archive.namelist() else []
    names = {each.get("Id"): f"word/{each.get('Target', '').rpartition('/')[2]}" for each in relations}
    shown = []
    for section in parse_xml(archive.read("word/document.xml"), at, keeps_namespaces=True).iter(f"{W}sectPr"):
        wanted = "first" if _is_on(section.find(f"{W}titlePg")) else "default"
        shown.append({names.get(each.get(RELATION), "") for each in section if each.get(f"{W}type") == wanted})
    return shown


def _is_on(setting: Any) -> bool:
    return setting is not None and setting.get(f"{W}val") not in ("0", "false", "off")


def _cut_links(root: Any, wording: Wording) -> None:
    for each in list(root):
        if each.get("TargetMode") == "External" and not each.get("Type", "").endswith("/hyperlink"):
            wording.has_links_out |= not each.get("Type", "").endswith("/attachedTemplate")
            root.remove(each)


def _is_live(instruction: str, wording: Wording) -> bool:
    name = next(iter(instruction.upper().split()), "")
    wording.has_links_out |= name in LINKED_FIELDS
    if name in DATE_FIELDS:
        wording.frozen_date = "the date that was saved with it, if any"
    return name in LIVE_FIELDS


def _freeze_fields(root: Any, wording: Wording) -> set[Any]:
    """Leave the others' saved results, and return the text elements of live fields, such as page numbers."""
    changing: set[Any] = set()
    for simple in list(root.iter(f"{W}fldSimple")):
        if _is_live(simple.get(f"{W}instr", ""), wording):
            changing.update(simple.iter(f"{W}t"))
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
            if _is_live("".join(piece.text or "" for piece in own if piece.tag == f"{W}instrText"), wording):
                changing.update(own)
            else:
                for piece in (piece for piece in own if piece.tag != f"{W}t"):
                    piece.getparent().remove(piece)
    return changing


def _rewrite_symbols(root: Any) -> None:
    for run in root.iter(f"{W}r"):
        fonts = run.find(f"{W}rPr/{W}rFonts")
        if fonts is not None and is_symbol(fonts.get(f"{W}ascii", "")):
            fonts.getparent().remove(fonts)
            for text in run.iterfind(f"{W}t"):
                text.text = (text.text or "").translate(SYMBOL)
        for sign in run.iterfind(f"{W}sym"):
            code = sign.get(f"{W}char", "")
            if is_symbol(sign.get(f"{W}font", "")) and re.fullmatch("(?i)(f0|00)?[2-9a-f][0-9a-f]", code):
                sign.clear()
                sign.tag, sign.text = f"{W}t", chr(int(code, 16)).translate(SYMBOL)


def _read_part(root: Any, lines: list[str], wording: Wording) -> None:
    changing = _freeze_fields(root, wording)
    _rewrite_symbols(root)
    for height in root.iterfind(f".//{W}trHeight[@{W}hRule='exact']"):
        if any(text.text for text in height.getparent().getparent().iter(f"{W}t")):
            height.set(f"{W}hRule", "atLeast")  # a line more than in Word would be cut off unseen
    if lines is wording.body:
        wording.has_pictures = next(root.iter(f"{W}drawing", f"{W}pict"), None) is not None
    for block in root.iter(f"{W}p", f"{W}tr"):
        if next(block.iterancestors(f"{W}p", f"{W}tr"), None) is None:
            text = "\t".join(_text(each, changing, wording) for each in block.iter(f"{W}p") if _is_shown(each))
            lines += [text] if text.strip() else []


def _is_shown(paragraph: Any) -> bool:
    """Word does not show the text of a cell that is merged with the one above."""
    merge = paragraph.getparent().find(f"{W}tcPr/{W}vMerge")
    return not _is_boxed(paragraph) and (merge is None or merge.get(f"{W}val") == "restart")


def _is_boxed(element: Any) -> bool:
    """Word writes a text box twice."""
    return next(element.iterancestors(f"{W}txbxContent"), None) is not None


def _text(paragraph: Any, changing: set[Any], wording: Wording) -> str:
    parts = []
    for run in paragraph.iter(f"{W}r"):
        if _is_on(run.find(f"{W}rPr/{W}vanish")) or _is_boxed(run):
            continue
        font = next((each.get(f"{W}ascii", "") for each in run.iterfind(f"{W}rPr/{W}rFonts")), "")
        for each in run:
            if each.tag == f"{W}t" and each not in changing and not font.lower().startswith(PICTORIAL):
                parts.append(each.text or "")
                wording.fonts |= {usual_name(font)} if font and parts[-1].strip() else set()
            elif each.tag != f"{W}rPr":
                parts.append("\n")
    return "".join(parts)
