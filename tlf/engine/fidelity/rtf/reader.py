"""The state of an RTF that is being read for its words: its open groups, and where their text goes."""

import re
from collections.abc import Callable

from submissions.engine.findings import Location
from tlf.engine.fidelity.rtf.fields import Fields
from tlf.engine.fidelity.rtf.fonts import FontTable
from tlf.engine.fidelity.rtf.markup import DEEPEST, unescaped
from tlf.engine.fidelity.rtf.pictures import PictureData
from tlf.engine.fidelity.rtf.stories import Body, Place, Story
from tlf.engine.fidelity.wording import Wording
from tlf.engine.word.damage import cut_off
from tlf.engine.word.signs import as_signs, is_symbol

DEFAULT_FONT = -1
# The bytes of a Latin or Greek letter, or of a sign, in UTF-8. Takes those of `µ` and `≥`. Leaves `É` and `Ã` alone.
UTF8_LETTER = re.compile("[\xc2\xc3][\xa0-\xbf]|\xc3[\x80-\x9f]|\xce[\xb1-\xbf]|\xe2[\x80-\x89][\x80-\xbf]")
MOST_GARBLED = 50
SAVED_START = 20  # characters of a field's result


class Shape(Place):
    """Its own text is not printed, but it may hold a picture or a text box that is."""

    def __init__(self, story: Story):
        super().__init__()
        self.story = story


class FontNames(Place):
    def __init__(self) -> None:
        super().__init__()
        self.written: dict[int, str] = {}


class Reader:
    def __init__(self, at: Location, with_bitmaps: bool):
        self.at, self.with_bitmaps = at, with_bitmaps
        self.wording = Wording()
        self.body, self.fonts, self.fields = Body(self.wording), FontTable(), Fields(self.wording)
        self.noted_fonts: set[int] = set()
        self.to_skip = 0  # what is left of the last \u's stand-in
        # What a closing brace puts back.
        self.place: Place | None = self.body
        self.font = DEFAULT_FONT
        self.is_hidden = self.is_in_table = False
        self.stand_in = 1  # characters after each \u
        self.ending: Callable[[], None] | None = None  # what the present group's end does
        self.outer: list[tuple[Place | None, int, bool, bool, int, Callable[[], None] | None]] = []

    @property
    def story(self) -> Story | None:
        """That a picture here would be printed in."""
        place = self.place.story if isinstance(self.place, Shape) else self.place
        return place if isinstance(place, Story) and not self.is_hidden else None

    def open_group(self, _: None) -> None:
        self.outer.append((self.place, self.font, self.is_hidden, self.is_in_table, self.stand_in, self.ending))
        self.ending = None
        if len(self.outer) > DEEPEST:
            raise cut_off(self.at)

    def close_group(self, _: None) -> None:
        if self.outer:
            ending = self.ending
            self.place, self.font, self.is_hidden, self.is_in_table, self.stand_in, self.ending = self.outer.pop()
            if ending:
                ending()

    def divert(self, place: Place | None, ending: Callable[[], None] | None = None) -> None:
        """Send the rest of the group's text to another place."""
        self.place = place
        self.ending = self.ending or ending

    def binary(self, data: bytes) -> None:
        self.to_skip = 0
        if isinstance(self.place, PictureData):
            self.place.binary += data

    def text(self, written: str) -> None:
        if self.place is None:
            self.to_skip = 0
            return
        if isinstance(self.place, PictureData):
            self.place.pieces.append(written)
            return
        if "\\" in written or "\n" in written or "\r" in written:
            written = unescaped(written)
        if self.to_skip:
            written, self.to_skip = written[self.to_skip :], max(self.to_skip - len(written), 0)
        font = self.fonts.default if self.font == DEFAULT_FONT else self.font
        if font in self.fonts.of_signs and isinstance(self.place, Story):
            self._write_signs(as_signs(written, self.fonts.names[font]), font)
            return
        if not written.isascii():
            written = self._decoded(written, font)
        if isinstance(self.place, FontNames):
            self.place.written[font] = self.place.written.get(font, "") + written
        self.write(written)
        if font not in self.noted_fonts and written.strip():
            self._note_font(font)

    def _decoded(self, written: str, font: int) -> str:
        encoding = self.fonts.encoding(font)
        is_latin_or_greek = encoding in ("cp1250", "cp1252", "cp1253")
        if is_latin_or_greek and self._is_printed() and len(self.wording.garbled) < MOST_GARBLED:
            for found in UTF8_LETTER.findall(written):
                letter = found.encode("latin-1")
                self.wording.garbled[letter.decode(encoding, "replace")] = letter.decode("utf-8", "replace")
        return written.encode("latin-1").decode(encoding, "replace")

    def unicode(self, number: int | None) -> None:
        letter = chr((number or 0) % 65536)
        font = self.fonts.default if self.font == DEFAULT_FONT else self.font
        if font in self.fonts.of_signs:
            name = self.fonts.names[font]
            is_meant = is_symbol(name) and "\x7f" < letter <= "\xff"  # such as µ, whose code is another sign's
            self._write_signs(letter if is_meant else as_signs(letter, name), font)
        elif isinstance(self.place, FontNames):
            self.place.written[font] = self.place.written.get(font, "") + letter
        else:
            self.write(letter)
        self.to_skip = self.stand_in

    def write(self, text: str) -> None:
        if self.place is None:
            return
        if not self.is_hidden:
            self.place.pieces.append(text)
        if self.fields.open and isinstance(self.place, Story):
            for field in self.fields.open:
                field.saved = (field.saved + text.strip())[:SAVED_START]

    def _write_signs(self, signs: str, font: int) -> None:
        if self._is_printed():
            self.wording.note_signs(signs, self.fonts.names[font])
        self.write(signs)

    def _note_font(self, font: int) -> None:
        if self._is_printed():
            self.noted_fonts.add(font)
            if name := self.fonts.names.get(font):
                self.wording.fonts.add(name)

    def _is_printed(self) -> bool:
        story = self.place
        return isinstance(story, Story) and not (self.is_hidden or story.is_unsure or story.is_in_covered_cell)
