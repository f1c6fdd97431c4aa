"""The rules that a PDF's objects decide: its settings, fonts, links and bookmarks."""

import os
import re
from pathlib import Path, PurePosixPath
from urllib.parse import unquote

import pikepdf
from pikepdf import Array, Dictionary, Name

from submissions.checks.rules import LIMITS, Report
from submissions.engine.text import plain
from submissions.formats.pdf.markup.model import COPY_OF, NAME_PREFIX
from submissions.formats.pdf.outline import shown_box
from submissions.formats.pdf.reading.font_use import fonts_used
from submissions.formats.pdf.reading.links import Destinations, annotations

MEDIA = {"/Sound", "/Movie", "/Screen", "/RichMedia", "/3D"}
# Takes the boldmt of arialboldmt and the roman of timesroman; leaves that of timesnewroman.
STYLE = re.compile(r"(ps|mt|bold|italic|oblique|regular|roman(?<!newroman))+$")
ABSOLUTE = re.compile(r"[/\\]|[A-Za-z]:|file:")  # takes C:\a.pdf and /a.pdf; leaves ../a.pdf
WEB_ADDRESS = re.compile(r"(?!file)\w{2,}:")  # takes https: and mailto:; leaves file: and C:
CONTENTS_WITHIN = 6  # pages


def check_structure(pdf: pikepdf.Pdf, folder: Path | None, report: Report) -> None:
    """With `folder`, the files that links lead to must be there."""
    file_name = plain(PurePosixPath(report.at.file).name)
    is_crf = any(name in file_name for name in LIMITS["annotated_names"])
    places = Destinations(pdf)
    _check_file(pdf, report)
    if COPY_OF in pdf.trailer.get("/Info", {}):  # even if Module5's own notes were deleted from it
        report.broken("pdf.review-copy", page=0)
    has_contents = _check_pages(places, folder, is_crf, report)
    has_bookmarks = _check_bookmarks(places, folder, is_crf, report)
    if len(places.pages) >= LIMITS["contents_from_pages"]:
        if not has_contents and not is_crf:  # a CRF's printed contents are optional
            report.broken("pdf.no-contents")
        if not has_bookmarks:
            report.broken("pdf.no-bookmarks")
    hides_bookmarks = has_bookmarks and pdf.Root.get("/PageMode") != Name.UseOutlines
    if _sets_layout_or_zoom(places) or hides_bookmarks:
        report.broken("pdf.opening-view")
    _check_fonts(pdf, report)


def _sets_layout_or_zoom(places: Destinations) -> bool:
    root = places.pdf.Root
    opening = root.get("/OpenAction")
    if isinstance(opening, Dictionary):
        target = places.target(Dictionary(A=opening))
    else:
        target = places.resolve(opening) if opening else None
    sets_zoom = target is not None and not target.inherits_zoom
    return sets_zoom or "/PageLayout" in root


def _check_fonts(pdf: pikepdf.Pdf, report: Report) -> None:
    for font in fonts_used(pdf):
        family = STYLE.sub("", plain(font.name))
        if not font.is_embedded and family not in LIMITS["standard_fonts"]:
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
        if isinstance(names, Dictionary) and _has_entries(names.get(key)):
            report.broken(code, "the document")
    if _has_script(root, "/OpenAction"):
        report.broken("pdf.javascript", "the document")


def _has_entries(tree: object) -> bool:
    if not isinstance(tree, Dictionary):
        return False
    return any(isinstance(tree.get(part), Array) and len(tree[part]) for part in ("/Names", "/Kids"))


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
        if not _is_standard_paper(page):
            report.broken("pdf.page-size", page=number)
        on_page = annotations(page)
        if any(map(_has_script, [page, *on_page])):
            report.broken("pdf.javascript", f"page {number + 1}", number)
        for annotation in on_page:
            kind = str(annotation.get("/Subtype"))
            if kind != "/Link":
                if str(annotation.get("/NM", "")).startswith(NAME_PREFIX):
                    report.broken("pdf.review-copy", page=number)
                _check_annotation(kind, number, is_crf, report)
                continue
            leads_to_page = _check_link(annotation, places, folder, number, report)
            if leads_to_page and number < CONTENTS_WITHIN:
                has_contents = True
    return has_contents


def _is_standard_paper(page: pikepdf.Object) -> bool:
    left, bottom, right, top = shown_box(page)
    short, long = sorted([right - left, top - bottom])
    return any(abs(short - width) < 3 and abs(long - height) < 3 for width, height in LIMITS["papers"])


def _check_annotation(kind: str, page: int, is_crf: bool, report: Report) -> None:
    if kind == "/FileAttachment":
        report.broken("pdf.attachment", f"page {page + 1}", page)
    elif kind in MEDIA:
        report.broken("pdf.media", page=page)
    elif not is_crf:
        report.broken("pdf.annotations", page=page)


def _check_link(link: pikepdf.Object, places: Destinations, folder: Path | None, page: int, report: Report) -> bool:
    """Whether it leads to a page of this file."""
    target = places.target(link)
    if target is None:
        path = linked_file(link)
        if ABSOLUTE.match(path):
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
        return "" if WEB_ADDRESS.match(str(action.URI)) else unquote(str(action.URI).partition("#")[0])
    file = action.get("/F") or ""
    return str(file.get("/UF") or file.get("/F") or "") if isinstance(file, Dictionary) else str(file)


def _is_missing(path: str, folder: Path | None) -> bool:
    """An absolute path is not looked up: for //host/share, Windows would sign in to that host."""
    if not path or not folder:
        return False
    return bool(ABSOLUTE.match(path)) or not os.path.exists(folder / path.replace("\\", "/"))


def _check_bookmarks(places: Destinations, folder: Path | None, is_crf: bool, report: Report) -> bool:
    """Whether there are any."""
    has_bookmarks = False
    for level, bookmark in places.outline_items():
        has_bookmarks = True
        _check_bookmark_target(bookmark, places, folder, report)
        if is_crf and level == LIMITS["bookmark_levels"]:
            report.broken("pdf.domain-depth")
        elif level >= LIMITS["bookmark_levels"]:
            report.broken("pdf.bookmark-depth", _title(bookmark))
    return has_bookmarks


def _check_bookmark_target(bookmark: pikepdf.Object, places: Destinations, folder: Path | None, report: Report) -> None:
    target = places.target(bookmark)
    if target is None:
        if _has_script(bookmark):
            report.broken("pdf.javascript", "a bookmark")
        does_nothing = "/A" not in bookmark and "/First" not in bookmark
        if does_nothing or _is_missing(linked_file(bookmark), folder):
            report.broken("pdf.broken-bookmark", _title(bookmark))
    elif target.page < 0:
        report.broken("pdf.broken-bookmark", _title(bookmark))
    elif not target.inherits_zoom:
        report.broken("pdf.zoom", f"the bookmark to page {target.page + 1}", target.page)


def _title(bookmark: pikepdf.Object) -> str:
    return str(bookmark.get("/Title", "untitled"))
