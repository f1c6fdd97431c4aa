"""One copy of the fonts that many joined files have alike. A font embedded whole outweighs a short listing."""

import hashlib
import re
from collections.abc import Iterator, Sequence

import pikepdf
from pikepdf import Array, Dictionary, Name, Stream

REFERENCE = re.compile(rb"\b(\d{1,9}) (\d{1,4}) R\b")
FONT, RESOURCES = Name.Font, Name.Resources
PROGRAMS = ("/FontFile2", "/FontFile3")
DEEPEST = 12


class _Endless(Exception):
    """A font that leads back to itself, as one drawn with the page's own resources does."""


class SharedFonts:
    def __init__(self, pdf: pikepdf.Pdf):
        self.pdf = pdf
        self._copies: dict[str, pikepdf.Object] = {}
        self._programs: dict[bytes, pikepdf.Object] = {}

    def copy_pages(
        self, theirs: pikepdf.Pdf, pages: Sequence[pikepdf.Object], digests: Sequence[str] = ()
    ) -> list[pikepdf.Object]:
        """Their pages lose their fonts in the process. `digests` are those of `font_digests`, if they are at hand."""
        digests = digests or font_digests(theirs, pages)
        shared = [self._copy_of_fonts(page, theirs, digest) for page, digest in zip(pages, digests, strict=True)]
        for page, fonts in zip(pages, shared, strict=True):
            if fonts is not None and FONT in page[RESOURCES]:  # pages may share their resources
                del page[RESOURCES][FONT]
        copies = [self.pdf.copy_foreign(page) for page in pages]
        for copy, fonts in zip(copies, shared, strict=True):
            if fonts is not None:
                copy[RESOURCES][FONT] = fonts
        return copies

    def _copy_of_fonts(self, page: pikepdf.Object, theirs: pikepdf.Pdf, digest: str) -> pikepdf.Object | None:
        if not digest:
            return None
        if digest not in self._copies:
            fonts = page[RESOURCES][FONT]
            self._copies[digest] = self.pdf.copy_foreign(fonts if fonts.is_indirect else theirs.make_indirect(fonts))
            self._share_programs(self._copies[digest])
        return self._copies[digest]

    def _share_programs(self, fonts: pikepdf.Object) -> None:
        """Files that use different letters of one whole font differ in their fonts, but not in its program."""
        for descriptor in _descriptors(fonts):
            for key in PROGRAMS:
                if key in descriptor and isinstance(program := descriptor[key], Stream):
                    descriptor[key] = self._programs.setdefault(
                        hashlib.sha256(program.read_raw_bytes()).digest(), program
                    )


def font_digests(pdf: pikepdf.Pdf, pages: Sequence[pikepdf.Object]) -> list[str]:
    """One for each page's fonts. It is blank where they cannot be shared."""
    known: dict[tuple[int, int], bytes] = {}
    return [_digest_of_fonts(page, pdf, known) for page in pages]


def _digest_of_fonts(page: pikepdf.Object, pdf: pikepdf.Pdf, known: dict[tuple[int, int], bytes]) -> str:
    resources = page.get(RESOURCES)
    fonts = resources.get(FONT) if isinstance(resources, Dictionary) else None
    try:
        return _digest(fonts, pdf, known, 0).hex() if isinstance(fonts, Dictionary) else ""
    except _Endless:
        return ""


def use_first_alike(pages: Sequence[pikepdf.Object], digests: Sequence[str]) -> None:
    """Of pages that are in one file already."""
    first: dict[str, pikepdf.Object] = {}
    for page, digest in zip(pages, digests, strict=True):
        if digest:
            resources = page[RESOURCES]
            resources[FONT] = first.setdefault(digest, resources[FONT])


def _descriptors(fonts: pikepdf.Object) -> Iterator[pikepdf.Object]:
    """Those of the composite fonts, which is the kind that Module5 embeds."""
    for font in fonts.values():
        if isinstance(font, Dictionary) and "/DescendantFonts" in font and isinstance(font.DescendantFonts, Array):
            for descendant in font.DescendantFonts.as_list():
                if isinstance(descendant, Dictionary) and isinstance(descendant.get("/FontDescriptor"), Dictionary):
                    yield descendant.FontDescriptor


def _digest(item: object, pdf: pikepdf.Pdf, known: dict[tuple[int, int], bytes], depth: int) -> bytes:
    """Of all that the item holds or refers to, whatever numbers its file gives those objects."""
    if not isinstance(item, pikepdf.Object):
        return repr(item).encode()
    if depth > DEEPEST:
        raise _Endless
    if (number := item.objgen) in known:
        return known[number]
    is_stream = isinstance(item, Stream)
    text = REFERENCE.sub(
        lambda found: _digest(pdf.get_object(int(found[1]), int(found[2])), pdf, known, depth + 1),
        (item.stream_dict if is_stream else item).unparse(resolved=True),
    )
    digest = hashlib.sha256(text + item.read_raw_bytes() if is_stream else text).digest()
    if item.is_indirect:
        known[number] = digest
    return digest
