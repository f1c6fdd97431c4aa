"""What a field prints. Nothing is fetched, and no date is today's."""

import re
from collections import Counter
from dataclasses import dataclass
from datetime import datetime

from tlf.engine.rtf.document import Lettering, PageField, Run, Unknown
from tlf.engine.rtf.reading.story import Story
from tlf.engine.rtf.reading.tokens import Word
from tlf.engine.word.dates import date_text
from tlf.engine.word.signs import as_signs, is_sign_font

PAGE_FIELDS = {"PAGE", "NUMPAGES", "SECTIONPAGES"}
DATE_FIELDS = {"DATE", "TIME", "CREATEDATE", "PRINTDATE", "SAVEDATE"}
# Word works these out as it lays the pages, so their saved text may be wrong.
WORKED_OUT = {"PAGEREF", "STYLEREF", "EQ", "SECTION", "ADVANCE", "AUTONUM", "LISTNUM"}
# With no saved text these print nothing. A link to another file is reported by the comparison.
MAY_BE_EMPTY = {
    "", "TC", "XE", "SET", "TOC", "HYPERLINK", "INCLUDEPICTURE", "INCLUDETEXT", "INCLUDE", "IMPORT", "LINK",
    *DATE_FIELDS,
}  # fmt: skip
NUMBER_FORMAT = re.compile(r"\\\*\s*(?!(?:arabic|mergeformat|charformat)\b)\w|\\#", re.I)
# Takes `SYMBOL 179 \f "Symbol"` and `SYMBOL 177`.
SYMBOL = re.compile(r'SYMBOL +(?P<code>[0-9]{2,3})\b(?:.*\\f +(?:"(?P<quoted>[^"]+)"|(?P<bare>\S+)))?', re.I)
ARGUMENT = re.compile(r'"(?P<quoted>[^"]*)"|(?P<bare>\S+)')
LINKED_SCHEMES = ("http:", "https:", "mailto:")


@dataclass
class Field:
    instruction: str = ""
    lettering: Lettering = Lettering()
    is_printed: bool = False  # so its saved text is passed over
    has_saved_text: bool = False

    @property
    def arguments(self) -> list[str]:
        return [found["bare"] or found["quoted"] for found in ARGUMENT.finditer(self.instruction)]

    @property
    def name(self) -> str:
        return re.split(r"[\s\\]", self.instruction.upper())[0]

    @property
    def link(self) -> str:
        r"""`#IDX` of `HYPERLINK \l "IDX"`, or a web address, or a file's name. Nothing for another scheme."""
        arguments = self.arguments[1:] if self.name == "HYPERLINK" else []
        if arguments[:1] == ["\\l"]:
            return "#" + "".join(arguments[1:2])
        address = "".join(arguments[:1])
        return address if ":" not in address or address.lower().startswith(LINKED_SCHEMES) else ""


class Fields:
    def __init__(self) -> None:
        self._created: datetime | None = None
        self._counts: Counter[str] = Counter()

    def read_creation_time(self, words: list[Word]) -> None:
        made = {word.name: word.number or 0 for word in words}
        try:
            day = made["yr"], made["mo"], made["dy"]
            self._created = datetime(*day, made.get("hr", 0), made.get("min", 0), made.get("sec", 0))
        except (KeyError, ValueError, OverflowError):
            self._created = None

    def take_instruction(self, field: Field, runs: list[Run], story: Story) -> None:
        if any(isinstance(run.insert, PageField) for run in runs):
            raise Unknown("a page number inside another field")
        field.instruction = "".join(run.text for run in runs).strip()
        field.lettering = next((run.lettering for run in runs if run.text.strip()), field.lettering)
        self.print(field, story)

    def print(self, field: Field, story: Story) -> None:
        """If it is one whose saved text does not count."""
        name = field.name
        if name in WORKED_OUT or (name in PAGE_FIELDS and NUMBER_FORMAT.search(field.instruction)):
            raise Unknown(f"the field {field.instruction[:40]}")
        if name in PAGE_FIELDS:
            story.insert(PageField(name), field.lettering)
        elif name in DATE_FIELDS and self._created:
            story.write(date_text(field.instruction, self._created), field.lettering)
        elif symbol := SYMBOL.match(field.instruction):
            story.write(_sign(symbol), field.lettering)
        else:
            return
        field.is_printed = True

    def end(self, field: Field, story: Story) -> None:
        number = self._next_in_sequence(field) if field.name == "SEQ" else ""
        if field.is_printed or field.has_saved_text or field.name in MAY_BE_EMPTY:
            return
        if field.name != "SEQ" or NUMBER_FORMAT.search(field.instruction):
            raise Unknown(f"the field {field.instruction[:40]}, which has no saved text")
        story.write(number, field.lettering)

    def _next_in_sequence(self, field: Field) -> str:
        arguments = [argument.lower() for argument in field.arguments]
        sequence = "".join(arguments[1:2])
        if restart := re.search(r"\\r\s*([0-9]{1,9})", field.instruction):
            self._counts[sequence] = int(restart[1])
        elif "\\c" not in arguments:
            self._counts[sequence] += 1
        return "" if "\\h" in arguments else str(self._counts[sequence])


def _sign(symbol: re.Match[str]) -> str:
    font, code = symbol["quoted"] or symbol["bare"] or "", int(symbol["code"])
    if is_sign_font(font):
        return as_signs(chr(code), font)
    return bytes([code]).decode("cp1252", "replace") if code < 256 else chr(code)
