"""The paper, margins and page numbering of the section that is being read."""

from typing import Any

from tlf.engine.rtf.document import PageSetup, Section, Unknown
from tlf.engine.rtf.reading.borders import points
from tlf.engine.rtf.reading.tokens import Word

DOCUMENT_LENGTHS = {
    "paperw": "width", "paperh": "height", "margl": "left", "margr": "right", "margt": "top", "margb": "bottom",
    "gutter": "gutter",
}  # fmt: skip
SECTION_LENGTHS = {
    "pgwsxn": "width", "pghsxn": "height", "marglsxn": "left", "margrsxn": "right", "margtsxn": "top",
    "margbsxn": "bottom", "guttersxn": "gutter", "headery": "header_top", "footery": "footer_bottom",
}  # fmt: skip
DOCUMENT_SETTINGS = {"facingp": ("has_even_pages", True), "htmautsp": ("adds_spacing", False)}
SECTION_SETTINGS = {
    "sbknone": ("is_continuous", True), "sbkpage": ("is_continuous", False), "titlepg": ("has_title_page", True),
    "pgnrestart": ("restarts_numbers", True), "pgncont": ("restarts_numbers", False),
}  # fmt: skip
WORDS = {"sectd", "pgnstarts", "pgnstart", *DOCUMENT_LENGTHS, *SECTION_LENGTHS, *DOCUMENT_SETTINGS, *SECTION_SETTINGS}


class Sections:
    def __init__(self) -> None:
        self.current = Section()
        self.has_blocks = False  # the current one
        self._of_document: dict[str, Any] = {}
        self._of_section: dict[str, Any] = {}

    def begin_next(self) -> None:
        """It keeps the settings, headers and footers of the one before until it is given others."""
        self.current = Section(self.current.setup, dict(self.current.margins))
        self.has_blocks = False

    def take(self, word: Word) -> None:
        name = word.name
        if name == "sectd":
            self._of_section = {}
        elif name in DOCUMENT_LENGTHS:
            self._set_document_length(DOCUMENT_LENGTHS[name], points(word))
        elif name in SECTION_LENGTHS:
            self._of_section[SECTION_LENGTHS[name]] = points(word)
        elif name.startswith("pgnstart"):
            self._of_section["first_number"] = max(word.number or 0, 0)
        else:
            settings = self._of_document if name in DOCUMENT_SETTINGS else self._of_section
            setting, value = (DOCUMENT_SETTINGS | SECTION_SETTINGS)[name]
            settings[setting] = value if word.number != 0 else not value
        self.current.setup = PageSetup(**self._of_document | self._of_section)

    def _set_document_length(self, length: str, value: float) -> None:
        turns_paper = length in ("width", "height") and self._of_document.get(length, value) != value
        if turns_paper and self.has_blocks and length not in self._of_section:
            raise Unknown("a change of paper with no section break")
        self._of_document[length] = value
