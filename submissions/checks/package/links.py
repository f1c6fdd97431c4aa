"""Links and bookmarks that leave their PDF, or that do nothing, or more than one thing."""

import os
import posixpath
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import PurePosixPath
from urllib.parse import parse_qs, unquote

import pikepdf
from pikepdf import Array, Dictionary, Name

from submissions.checks.package.rules import broken
from submissions.checks.package.tree import Tree, path_of
from submissions.checks.pdf_structure import ABSOLUTE, WEB_ADDRESS, linked_file
from submissions.engine.findings import Findings, Refusal, listed
from submissions.engine.runs import Source
from submissions.formats.pdf.reading.links import Destinations
from submissions.formats.pdf.reading.opening import open_pdf

UNREADABLE = (Refusal, pikepdf.PdfError, TypeError, ValueError)  # the rules for files report these


@dataclass(frozen=True)
class Link:
    """To another file."""

    start: Source
    place: str  # such as "page 3"
    file: str  # as it is written
    destination: int | str | None  # a page from 1, or a name


def check_links(tree: Tree, findings: Findings) -> None:
    links = []
    for source in filter(_is_pdf, tree.files.values()):
        with suppress(*UNREADABLE), open_pdf(source) as pdf:
            for place, item in _links_and_bookmarks(Destinations(pdf)):
                if link := _check_action(item, place, source, findings):
                    links.append(link)
    for target, arriving in _check_files(links, tree, findings).items():
        with suppress(*UNREADABLE), open_pdf(target) as pdf:
            _check_destinations(arriving, Destinations(pdf), findings)


def _is_pdf(source: Source) -> bool:
    return source.name.lower().endswith(".pdf")


def _links_and_bookmarks(places: Destinations) -> Iterator[tuple[str, pikepdf.Object]]:
    for page, link in places.links():
        yield f"page {page + 1}", link
    for _, bookmark in places.outline_items():
        is_reported = not {"/A", "/Dest", "/First"} & set(bookmark.keys())  # as pdf.broken-bookmark
        if not is_reported:
            yield f"bookmark {bookmark.get('/Title', 'untitled')}", bookmark


def _check_action(item: pikepdf.Object, place: str, source: Source, findings: Findings) -> Link | None:
    action = item.get("/A")
    if not isinstance(action, Dictionary) or "/S" not in action:
        if "/Dest" not in item:
            broken("package.link-inactive", findings, source.location, [place])
        return None
    if _has_further_actions(action):
        broken("package.link-actions", findings, source.location, [place])

    file = linked_file(item)
    address = file or str(action.get("/URI", ""))
    is_absolute = bool(ABSOLUTE.match(address))
    if is_absolute and item.get("/Subtype") == Name.Link:
        return None  # reported as pdf.absolute-link
    if is_absolute or _is_on_the_web(address):
        broken("package.link-external", findings, source.location, [f"{address} ({place})"])
        return None
    if not file and action.S in (Name.GoToR, Name.Launch) and "/Win" not in action:
        broken("package.link-inactive", findings, source.location, [place])
    return Link(source, place, file, _destination(action)) if file else None


def _has_further_actions(action: pikepdf.Object) -> bool:
    following = action.get("/Next")
    return isinstance(following, Dictionary | Array) and len(following) > 0


def _is_on_the_web(address: str) -> bool:
    return bool(WEB_ADDRESS.match(address)) or address.lower().startswith("www.")


def _destination(action: pikepdf.Object) -> int | str | None:
    place = action.get("/D")
    if isinstance(place, Array):
        return place[0] + 1 if len(place) and isinstance(place[0], int) else None
    if isinstance(place, Name):
        return str(place)[1:]
    if isinstance(place, pikepdf.String):
        return str(place)
    return _in_fragment(str(action.get("/URI", action.get("/F", ""))).partition("#")[2])


def _in_fragment(fragment: str) -> int | str | None:
    """Takes page=3, nameddest=AE and AE. Leaves zoom=100."""
    if "=" not in fragment:
        return unquote(fragment) or None
    options = {name: values[0] for name, values in parse_qs(fragment).items()}
    page = options.get("page", "")
    return int(page) if page.isdecimal() else options.get("nameddest")


def _check_files(links: list[Link], tree: Tree, findings: Findings) -> dict[Source, list[Link]]:
    """Returns the links to a place in a PDF, by that PDF."""
    by_lower_case = {path.lower(): source for path, source in tree.files.items()}
    folders = {parent.as_posix() for path in tree.files for parent in PurePosixPath(path).parents}
    arriving = defaultdict(list)
    outside, missing = [], []
    for link in links:
        path = path_of(link.file, link.start)
        at = link.start.location
        target = tree.files.get(path) or by_lower_case.get(path.lower())
        if target and target.name != path:
            broken("package.link-case", findings, at, [f"{link.file} for {target.name}"])
        if target:
            if link.destination is not None and _is_pdf(target):
                arriving[target].append(link)
        elif path.split("/")[0] == posixpath.pardir:
            if not _lies_on_disk(link):
                outside.append(link)
        elif path not in folders:
            missing.append(link)
    _report_by_file("package.link-outside", outside, findings)
    _report_by_file("package.link-missing", missing, findings)
    return arriving


def _report_by_file(code: str, links: list[Link], findings: Findings) -> None:
    """A file is named once, however many links lead to it."""
    places: dict[tuple[Source, str], dict[str, None]] = defaultdict(dict)
    for link in links:
        places[link.start, link.file][link.place] = None
    for (start, file), linked_from in places.items():
        broken(code, findings, start.location, [f"{file} ({listed(linked_from)})"])


def _lies_on_disk(link: Link) -> bool:
    """For a folder that is checked where it stands, with the rest of the submission around it."""
    is_in_place = link.start.path.as_posix().endswith(link.start.name)
    return is_in_place and os.path.exists(link.start.path.parent / link.file.replace("\\", "/"))


def _check_destinations(links: list[Link], places: Destinations, findings: Findings) -> None:
    for link in links:
        if isinstance(link.destination, int):
            exists = 1 <= link.destination <= len(places.pages)
            wanted = f"page {link.destination}"
        else:
            exists = places.resolve(places.named.get(str(link.destination))).page >= 0
            wanted = f"destination {link.destination}"
        if not exists:
            item = f"{wanted} of {link.file} ({link.place})"
            broken("package.link-destination", findings, link.start.location, [item])
