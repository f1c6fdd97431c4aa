"""The rules that a PDF's objects decide: its settings, fonts, links and bookmarks."""

import os
import re
from pathlib import Path, PurePosixPath
from urllib.parse import unquote

import pikepdf
from pikepdf import Array, Dictionary, Name

from submissions.checks.rules import LIMITS, Report
from submissions.engine.text import plain
from submissions.formats.pdf.outline import shown_box
from submissions.formats.pdf.reading.font_use import fonts_used
from submissions.formats.pdf.reading.links import Destinations, annotations

MEDIA = {"/Sound", "/Movie", "/Screen", "/RichMedia", "/3D"}
STYLE = re.compile(r"(ps|mt|bold|italic|oblique|regular|roman(?<!newroman))+$")
CONTENTS_WITHIN = 6  # pages


def check_structure(pdf: pikepdf.Pdf, folder: Path | None, report: Report) -> None:
    """With `folder`, the files that links lead to must be there."""
    is_crf = any(name in plain(PurePosixPath(report.at.file).name) for name in LIMITS["annotated_names"])
    places = Destinations(pdf)
    _check_file(pdf, report)
    has_contents = _check_pages(places, folder, is_crf, report)
    has_bookmarks = _check_bookmarks(places, folder, is_crf, report)
    if len(places.pages) >= LIMITS["contents_from_pages"]:
        if not has_contents and not is_crf:  # a CRF's printed contents are optional
            report.broken("pdf.no-contents")
        if not has_bookmarks:
            report.broken("pdf.no-bookmarks")
    opening = pdf.Root.get("/OpenAction")
    target = (
        places.target(Dictionary(A=opening)) if isinstance(opening, Dictionary) else opening and places.resolve(opening)
    )
    is_default = "/PageLayout" not in pdf.Root and (not target or target.inherits_zoom)
    if not is_default or (has_bookmarks and pdf.Root.get("/PageMode") != Name.UseOutlines):
        report.broken("pdf.opening-view")
    for font in fonts_used(pdf):
        if not font.is_embedded and STYLE.sub("", plain(font.name)) not in LIMITS["standard_fonts"]:
            report.broken("pdf.font-not-embedded", font.name, font.page)
        elif font.is_subset:
            report.broken("pdf.font-subset", font.name, font.page)


def _check_file(pdf: pikepdf.Pdf, report: Report) -> None:
    root, names = pdf.Root, pdf.Root.get("/Names")
    version = max(pdf.pdf_version, str(root.get("/Version", ""))[1:])
    if version not in LIMITS["versions"]:
        report.broken("pdf.version", version)
    if pdf.is_encrypted:
        report.broken("pdf.security")
    if not pdf.is_linearized:
        report.broken("pdf.fast-web-view")
    for key, code in ("/JavaScript", "pdf.javascript"), ("/EmbeddedFiles", "pdf.attachment"):
        tree = names.get(key) if isinstance(names, Dictionary) else None
        if isinstance(tree, Dictionary) and any(
            isinstance(tree.get(part), Array) and len(tree[part]) for part in ("/Names", "/Kids")
        ):
            report.broken(code, "the document")
    if _has_script(root, "/OpenAction"):
        report.broken("pdf.javascript", "the document")


def _has_script(holder: pikepdf.Object, key: str = "/A") -> bool:
    actions: list[object] = [holder[key]] if key in holder else []
    if "/AA" in holder and isinstance(holder.AA, Dictionary):
        actions += [action for _, action in holder.AA.items()]
    for action in actions:
        if isinstance(action, Dictionary) and len(actions) < 100:
            if "/JS" in action:
                return True
            following = action.get("/Next")
            actions += following.as_list() if isinstance(following, Array) else [following]
    return False


def _check_pages(places: Destinations, folder: Path | None, is_crf: bool, report: Report) -> bool:
    """Whether there is a linked table of contents."""
    has_contents = False
    for number, page in enumerate(places.pages):
        left, bottom, right, top = shown_box(page)
        short, long = sorted([right - left, top - bottom])
        if not any(abs(short - width) < 3 and abs(long - height) < 3 for width, height in LIMITS["papers"]):
            report.broken("pdf.page-size", page=number)
        own = annotations(page)
        if any(map(_has_script, [page, *own])):
            report.broken("pdf.javascript", f"page {number + 1}", number)
        for each in own:
            kind = str(each.get("/Subtype"))
            if kind == "/Link":
                has_contents |= _check_link(each, places, folder, number, report) and number < CONTENTS_WITHIN
            elif kind == "/FileAttachment":
                report.broken("pdf.attachment", f"page {number + 1}", number)
            elif kind in MEDIA:
                report.broken("pdf.media", page=number)
            elif not is_crf:
                report.broken("pdf.annotations", page=number)
    return has_contents


def _check_link(link: pikepdf.Object, places: Destinations, folder: Path | None, page: int, report: Report) -> bool:
    """Whether it leads to a page of this file."""
    target = places.target(link)
    if target is None:
        path = linked_file(link)
        if re.match(r"[/\\]|[A-Za-z]:|file:", path):
            report.broken("pdf.absolute-link", page=page)
        elif _is_missing(path, folder):
            report.broken("pdf.broken-link", f"{page + 1} ({path})", page)
    elif target.page < 0:
        report.broken("pdf.broken-link", page=page)
    elif not target.inherits_zoom:
        report.broken("pdf.zoom", f"a link on page {page + 1}", page)
    return bool(target and target.page >= 0)


def linked_file(item: pikepdf.Object) -> str:
    action = item.get("/A")
    if not isinstance(action, Dictionary):
        return ""
    if "/URI" in action:
        return "" if re.match(r"(?!file)\w{2,}:", str(action.URI)) else unquote(str(action.URI).partition("#")[0])
    file = action.get("/F") or ""
    return str(file.get("/UF") or file.get("/F") or "") if isinstance(file, Dictionary) else str(file)


def _is_missing(path: str, folder: Path | None) -> bool:
    return bool(path and folder and not os.path.exists(folder / path.replace("\\", "/")))


def _check_bookmarks(places: Destinations, folder: Path | None, is_crf: bool, report: Report) -> bool:
    """Whether there are any."""
    level = -1
    for level, item in places.outline_items():
        target = places.target(item)
        if target is None:
            is_broken = _is_missing(linked_file(item), folder) or not ("/A" in item or "/First" in item)
            if _has_script(item):
                report.broken("pdf.javascript", "a bookmark")
        elif not (is_broken := target.page < 0) and not target.inherits_zoom:
            report.broken("pdf.zoom", f"the bookmark to page {target.page + 1}", target.page)
        if is_broken:
            report.broken("pdf.broken-bookmark", str(item.get("/Title", "untitled")))
        if is_crf and level == LIMITS["bookmark_levels"]:
            report.broken("pdf.domain-depth")
        elif level >= LIMITS["bookmark_levels"]:
            report.broken("pdf.bookmark-depth", str(item.get("/Title", "untitled")))
    return level >= 0
