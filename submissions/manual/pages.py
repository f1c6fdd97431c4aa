"""The manual's pages, read from Markdown."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from urllib.parse import urlsplit

from django.conf import settings
from django.urls import reverse
from django.utils.safestring import SafeString, mark_safe
from markdown_it import MarkdownIt
from markdown_it.token import Token

FOLDER: Path = settings.SITE / "docs"
FRONT_PAGE = "index"
FINDING_CODE = re.compile(r"[a-z]+\.[a-z0-9-]+")
TABLE_FRAME = '<div class="table" tabindex="0">'  # a wide table scrolls by itself, from the keyboard too


@dataclass
class Section:
    """A heading, and what stands under it until the next."""

    title: str
    anchor: str
    level: int
    passages: list[str] = field(default_factory=list)  # paragraphs, tables' rows and examples, as plain text
    linked: list[str] = field(default_factory=list)  # the names of the pages that it links to


@dataclass(frozen=True)
class Page:
    name: str
    html: SafeString
    sections: list[Section]

    @property
    def title(self) -> str:
        return self.sections[0].title if self.sections else self.name

    @property
    def url(self) -> str:
        return url_of(self.name)

    @property
    def outline(self) -> list[Section]:
        return [section for section in self.sections if section.level in (2, 3)]


def url_of(name: str) -> str:
    return reverse("help") if name == FRONT_PAGE else reverse("help", args=[name])


@cache
def page_names() -> list[str]:
    return sorted(path.stem for path in FOLDER.glob("*.md"))


@cache
def images() -> dict[str, Path]:
    return {path.name: path for path in (FOLDER / "images").glob("*")}


@cache
def page_named(name: str) -> Page:
    return read_page(name, (FOLDER / f"{name}.md").read_text(encoding="utf-8"))


def contents() -> dict[str, list[Page]]:
    """The pages under the front page's headings. One that it does not list is still offered."""
    groups = {section.title: section.linked for section in page_named(FRONT_PAGE).outline}
    groups["More"] = page_names()
    listed = {FRONT_PAGE}
    found = {}
    for title, names in groups.items():
        if unlisted := [name for name in dict.fromkeys(names) if name not in listed]:
            found[title] = [page_named(name) for name in unlisted]
            listed.update(unlisted)
    return found


def read_page(name: str, text: str) -> Page:
    markdown = MarkdownIt("commonmark", {"html": False}).enable("table")  # `<study>` is text
    tokens = markdown.parse(text)
    sections = _sections(tokens)
    _anchor_codes(tokens)
    for token in tokens:
        _align_by_class(token)
        if token.children:
            token.children = list(_with_site_links(token.children))
    html = markdown.renderer.render(tokens, markdown.options, {})
    html = html.replace("<table>", f"{TABLE_FRAME}<table>").replace("</table>", "</table></div>")
    return Page(name, mark_safe(html.replace("<pre>", '<pre tabindex="0">')), sections)


def _sections(tokens: list[Token]) -> list[Section]:
    """Gives each heading its anchor as well."""
    sections: list[Section] = []
    seen: Counter[str] = Counter()
    for before, token in zip(tokens, tokens[1:], strict=False):
        if before.type == "heading_open":
            anchor = _anchor(_plain(token), seen)
            before.attrSet("id", anchor)
            sections.append(Section(_plain(token), anchor, level=int(before.tag[1])))
        elif sections:
            _add_to(sections[-1], token, is_cell=before.type in ("th_open", "td_open"))
    return sections


def _anchor_codes(tokens: list[Token]) -> None:
    """A finding links to the row that its code opens."""
    seen = set()
    for row, cell in zip(tokens, tokens[2:], strict=False):
        for child in (cell.children or []) if row.type == "tr_open" else []:
            if child.type == "code_inline" and FINDING_CODE.fullmatch(child.content) and child.content not in seen:
                child.attrSet("id", child.content)
                seen.add(child.content)


def _add_to(section: Section, token: Token, is_cell: bool) -> None:
    if token.type == "tr_open":
        section.passages.append("")
    elif is_cell:
        section.passages[-1] = " · ".join(filter(None, [section.passages[-1], _plain(token)]))
    elif token.content:
        section.passages.append(_plain(token))
    addresses = [str(child.attrs["href"]) for child in token.children or [] if child.type == "link_open"]
    section.linked += filter(None, map(_page_at, addresses))


def _anchor(title: str, seen: Counter[str]) -> str:
    """As repository browsers make it, so that one link serves in both: "FDA's rules" gives `fdas-rules`."""
    anchor = re.sub(r"[^\w\- ]", "", title.lower()).replace(" ", "-")
    seen[anchor] += 1
    return anchor if seen[anchor] == 1 else f"{anchor}-{seen[anchor] - 1}"


def _plain(token: Token) -> str:
    if token.children is None:
        return token.content
    return "".join(" " if child.type == "softbreak" else child.content for child in token.children)


def _align_by_class(token: Token) -> None:
    """The security policy allows no style in a page."""
    if token.attrs.pop("style", "") == "text-align:right":
        token.attrSet("class", "number")


def _with_site_links(tokens: list[Token]) -> Iterator[Token]:
    """A link to a file that is not in the manual becomes its words, with the file's place in the source."""
    outside = ""
    for token in tokens:
        if token.type == "image":
            token.attrSet("src", reverse("help-image", args=[Path(str(token.attrs["src"])).name]))
        elif token.type == "link_open":
            written = str(token.attrs["href"])
            if not (address := _site_address(written)):
                outside = urlsplit(written).path.removeprefix("../")
                continue
            token.attrSet("href", address)
        elif token.type == "link_close" and outside:
            token = Token("text", "", 0, content=f" ({outside}, in Module5's source)")
            outside = ""
        yield token


def _site_address(written: str) -> str:
    """Blank if the site has no such thing."""
    parts = urlsplit(written)
    if parts.scheme or not parts.path:
        return written
    if name := _page_at(written):
        return url_of(name) + (f"#{parts.fragment}" if parts.fragment else "")
    image = parts.path.removeprefix("images/")
    return reverse("help-image", args=[image]) if image in images() else ""


def _page_at(written: str) -> str:
    parts = urlsplit(written)
    name = parts.path.removesuffix(".md")
    return name if name in page_names() and not parts.netloc else ""
