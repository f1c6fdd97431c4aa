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
from tlf.engine.convert.fonts import PICTORIAL, usual_name
from tlf.engine.convert.wording import DATE_FIELDS, LINKED_FIELDS, LIVE_FIELDS, Wording

W = "{http://schemas.openxmlformats.org/wordprocessingml/2006/main}"
PART = re.compile(r"word/(document|header|footer|footnotes|endnotes)\d*\.xml")


def read_docx(data: bytes, at: Location) -> tuple[Wording, bytes]:
    """Its words, and the file to convert."""
    wording, copy = Wording(), io.BytesIO()
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as theirs, zipfile.ZipFile(copy, "w") as ours:
            check_expansion(theirs, at)
            for name in theirs.namelist():
                content = theirs.read(name)
                if (part := PART.fullmatch(name)) or name.endswith(".rels"):
                    root = parse_xml(content, at, keeps_namespaces=True)
                    _read_part(root, part[1], wording) if part else _cut_links(root, wording)
                    content = etree.tostring(root, xml_declaration=True, encoding="UTF-8", standalone=True)
                ours.writestr(name, content)
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as error:
        raise Refusal("docx.damaged", "The Word file is cut off or damaged.", at, "Save or copy it again.") from error
    return wording, copy.getvalue()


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


def _read_part(root: Any, part: str, wording: Wording) -> None:
    changing: set[Any] = set()  # the text of live fields, such as page numbers
    for simple in list(root.iter(f"{W}fldSimple")):
        if _is_live(simple.get(f"{W}instr", ""), wording):
            changing.update(simple.iter(f"{W}t"))
        else:
            simple.tag = "frozen"
    etree.strip_tags(root, "frozen")
    fields: list[list[Any]] = []
    for each in list(root.iter(f"{W}fldChar", f"{W}instrText", f"{W}t")):
        fields += [[]] if each.get(f"{W}fldCharType") == "begin" else []
        if fields:
            fields[-1].append(each)
        if fields and each.get(f"{W}fldCharType") == "end":
            own = fields.pop()
            if _is_live("".join(piece.text or "" for piece in own if piece.tag == f"{W}instrText"), wording):
                changing.update(own)
            else:
                for piece in (piece for piece in own if piece.tag != f"{W}t"):
                    piece.getparent().remove(piece)
    wording.pictures += sum(1 for _ in root.iter(f"{W}drawing", f"{W}pict"))
    lines = {"document": wording.body, "header": wording.header, "footer": wording.footer}.get(part, [])
    for block in root.iter(f"{W}p", f"{W}tr"):
        if next(block.iterancestors(f"{W}p", f"{W}tr"), None) is None:
            text = "\t".join(_text(each, changing, wording) for each in block.iter(f"{W}p") if not _is_boxed(each))
            lines += [text] if text.strip() else []


def _is_boxed(element: Any) -> bool:
    """Word writes a text box twice."""
    return next(element.iterancestors(f"{W}txbxContent"), None) is not None


def _text(paragraph: Any, changing: set[Any], wording: Wording) -> str:
    parts = []
    for run in (run for run in paragraph.iter(f"{W}r") if run.find(f"{W}rPr/{W}vanish") is None and not _is_boxed(run)):
        font = next((each.get(f"{W}ascii", "") for each in run.iterfind(f"{W}rPr/{W}rFonts")), "")
        for each in run:
            if each.tag == f"{W}t" and each not in changing and not font.lower().startswith(PICTORIAL):
                parts.append(each.text or "")
                wording.fonts |= {usual_name(font)} if font and parts[-1].strip() else set()
            elif each.tag != f"{W}rPr":
                parts.append("\n")
    return "".join(parts)
