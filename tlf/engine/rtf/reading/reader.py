"""Reading an RTF from start to end, handing on its blocks as they are finished."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import accumulate
from typing import Any, BinaryIO

from tlf.engine.rtf.document import Block, Bookmark, Lettering, MarginTab, PageField, Section, Unknown
from tlf.engine.rtf.reading import harmless, letters, sections
from tlf.engine.rtf.reading.borders import points
from tlf.engine.rtf.reading.fields import Field, Fields
from tlf.engine.rtf.reading.pictures import read_picture
from tlf.engine.rtf.reading.scanner import Scanner
from tlf.engine.rtf.reading.steps import Action
from tlf.engine.rtf.reading.story import Story
from tlf.engine.rtf.reading.tokens import is_control, token_parts, words_of

PAGES = {"": "default", "r": "default", "l": "even", "f": "first"}
MARGINS = {f"{margin}{end}": (margin, pages) for margin in ("header", "footer") for end, pages in PAGES.items()}
MARGIN_TABS = {
    f"p{base}tabq{side[0]}": MarginTab(side) for base in ("mar", "ind") for side in ("left", "center", "right")
}
CLOCKS = {"chdate": "DATE", "chdpl": "DATE", "chdpa": "DATE", "chtime": "TIME"}
CODE_PAGES = {"ansi": 1252, "mac": 10000, "pc": 437, "pca": 850}
# Words by which a document changes how all its lines are set.
HABITS = {
    "dntblnsbdb": {"evens_spaces": False},
    "jcompress": {"squeezes_spaces": True},
    "jexpand": {"squeezes_spaces": False},
    "noultrlspc": {"underlines_end_spaces": False},
    "expshrtn": {"justifies_breaks": True},
}
DEFAULTS = {"deff", "ansicpg", "widowctrl", "deftab", "spltpgpar", "stshfdbch", *HABITS}
THEME_FONTS = 31500  # the first of their numbers


def read_document(file: BinaryIO) -> Iterator[Section | Block]:
    """Each section, followed by its blocks. Raises Unknown or CutOff."""
    reader = _Reader()
    for tokens in token_parts(file):
        reader.scanner.scan(tokens)
        yield from reader.take_finished()
    reader.end()
    yield from reader.take_finished()


class _Reader:
    """What each word does that neither formats nor is harmless."""

    def __init__(self) -> None:
        self.scanner = scanner = Scanner()
        self.body, self.tables = scanner.story, scanner.formatter.tables
        self.sections, self.fields = sections.Sections(), Fields()
        self.open_fields: list[Field] = []
        self.mark_stays_with_break = False  # as Word has had it since 2007, in the files that say so
        self.finished: list[Section | Block] = []
        scanner.actions = {
            **dict.fromkeys(harmless.GROUPS, lambda _: scanner.take_group()),
            **dict.fromkeys(sections.WORDS, self._section_setting),
            **dict.fromkeys([*DEFAULTS, *CODE_PAGES], self._default),
            **dict.fromkeys(MARGINS, self._begin_margin),
            **dict.fromkeys([*letters.NAMED, *MARGIN_TABS, *CLOCKS, "u", "chpgn"], self._character),
            "par": self._end_paragraph,
            "cell": lambda _: scanner.story.end_cell(scanner.look),
            "row": lambda _: scanner.story.end_row(scanner.look),
            "page": lambda _: scanner.story.break_page(scanner.look),
            "sect": self._end_section,
            "upr": lambda _: scanner.take_group(self._read_unicode_copy),
            "fonttbl": self._group_reader(self._read_fonts),
            "colortbl": self._group_reader(self._read_colors),
            "creatim": self._group_reader(self._read_creation_time),
            "pict": self._group_reader(self._read_picture),
            "bkmkstart": self._group_reader(self._read_bookmark),
            "tc": self._begin_contents_entry,
            "field": self._begin_field,
            "fldinst": self._begin_instruction,
            "fldrslt": self._begin_saved_text,
        }

    def take_finished(self) -> list[Section | Block]:
        self._hand_on_blocks()
        finished, self.finished = self.finished, []
        return finished

    def _hand_on_blocks(self, even_if_none: bool = False) -> None:
        if not self.sections.has_blocks and (self.body.blocks or even_if_none):
            self.finished.append(self.sections.current)
            self.sections.has_blocks = True
        self.finished += self.body.blocks
        self.body.blocks.clear()

    def end(self) -> None:
        self.scanner.end()
        self.body.end_text(self.scanner.look)
        self._hand_on_blocks(even_if_none=True)

    def _end_paragraph(self, _: Action) -> None:
        story = self.scanner.story
        if self.mark_stays_with_break and story.follows_page_break and not story.runs:
            story.follows_page_break = False
        else:
            story.end_paragraph(self.scanner.look)

    def _end_section(self, _: Action) -> None:
        if self.scanner.story is not self.body:
            raise Unknown("a section break in a header, footer or field")
        self.body.end_text(self.scanner.look)
        self._hand_on_blocks(even_if_none=True)
        self.sections.begin_next()

    def _section_setting(self, action: Action) -> None:
        self._hand_on_blocks()
        self.sections.take(action.word)

    def _default(self, action: Action) -> None:
        word, formatter = action.word, self.scanner.formatter
        change: dict[str, Any] = {}
        match word.name:
            case "deff":
                self.tables.default_font = word.number or 0
            case "widowctrl":
                change = {"controls_widows": word.number != 0}
            case "deftab":
                change = {"default_tab": max(points(word), 1)}
            case name if name in HABITS:
                change = HABITS[name]
            case "stshfdbch":  # runs of spaces are measured in this font, unless it is a theme's
                change = {"evens_spaces": False} if (word.number or 0) >= THEME_FONTS else {}
            case "spltpgpar":
                self.mark_stays_with_break = True
            case _:
                self.tables.code_page = CODE_PAGES.get(word.name) or word.number or 1252
                self._letter(font=self.tables.font())
        formatter.plain_paragraph = formatter.plain_paragraph._replace(**change)
        self._format_paragraph(**change)
        formatter.forget()

    def _letter(self, **change: Any) -> None:
        look = self.scanner.look
        self.scanner.look = replace(look, lettering=look.lettering._replace(**change))

    def _format_paragraph(self, **change: Any) -> None:
        look = self.scanner.look
        self.scanner.look = replace(look, paragraph=look.paragraph._replace(**change))

    def _character(self, action: Action) -> None:
        scanner, word = self.scanner, action.word
        story, lettering = scanner.story, scanner.look.lettering
        if word.name in letters.NAMED:
            story.write(letters.NAMED[word.name], lettering)
        elif word.name in MARGIN_TABS:
            story.insert(MARGIN_TABS[word.name], lettering)
        elif word.name in CLOCKS:
            self.fields.print(Field(CLOCKS[word.name], lettering), story)
        elif word.name == "chpgn":
            story.insert(PageField("PAGE"), lettering)
        elif word.number is not None:
            if letter := scanner.letters.of_unicode(word.number, lettering.font):
                story.write(letter, lettering)
            scanner.stand_ins = scanner.look.stand_ins

    def _begin_story(self, end: Callable[[Story], None]) -> None:
        """It lasts as long as the open group."""
        scanner = self.scanner
        outer, inner = scanner.story, Story()

        def ending() -> None:
            scanner.story = outer
            end(inner)

        scanner.story = inner
        scanner.at_group_end(ending)

    def _begin_margin(self, action: Action) -> None:
        def end(story: Story) -> None:
            section = self.sections.current
            section.margins[MARGINS[action.word.name]] = story.end_margin(self.scanner.look)
            section.has_margins_of_its_own = True

        self.scanner.look = replace(
            self.scanner.look, lettering=Lettering(self.tables.font()), paragraph=self.scanner.formatter.plain_paragraph
        )
        self._begin_story(end)

    def _begin_contents_entry(self, action: Action) -> None:
        r"""Word prints its text in place. Takes `{\tc Table 1}`. Leaves `{\tc\fs0 Table 1}`, set to be unseen."""
        if "\\fs0 " in action.rest:
            self.scanner.take_group()
        else:
            self.scanner.scan(list(action.rest))

    def _begin_field(self, _: Action) -> None:
        story = self.scanner.story
        self.open_fields.append(Field(lettering=self.scanner.look.lettering))
        self.scanner.at_group_end(lambda: self.fields.end(self.open_fields.pop(), story))

    def _begin_instruction(self, _: Action) -> None:
        if not self.open_fields:
            raise Unknown("a field's instruction with no field")
        field, outer = self.open_fields[-1], self.scanner.story
        self._begin_story(lambda instruction: self.fields.take_instruction(field, instruction.runs, outer))

    def _begin_saved_text(self, _: Action) -> None:
        field = self.open_fields[-1] if self.open_fields else Field()
        if field.is_printed:
            self.scanner.take_group()
            return
        story, writings = self.scanner.story, self.scanner.story.writings
        if field.link:
            self._letter(link=field.link)

        def end() -> None:
            field.has_saved_text = story.writings > writings

        self.scanner.at_group_end(end)

    def _group_reader(self, read: Callable[[list[str]], None]) -> Callable[[Action], None]:
        """`read` is given the rest of the group, with the words that followed in the same run."""
        return lambda action: self.scanner.take_group(lambda tokens: read([*action.rest, *tokens]))

    def _read_fonts(self, tokens: list[str]) -> None:
        self.tables.read_fonts(tokens)
        self.scanner.formatter.forget()
        self._letter(font=self.tables.font())

    def _read_colors(self, tokens: list[str]) -> None:
        self.tables.read_colors(tokens)
        self.scanner.formatter.forget()

    def _read_creation_time(self, tokens: list[str]) -> None:
        self.fields.read_creation_time([word for token in tokens for word in words_of(token)])

    def _read_picture(self, tokens: list[str]) -> None:
        lettering = self.scanner.look.lettering
        if not lettering.is_hidden and (picture := read_picture(tokens)):
            self.scanner.story.insert(picture, lettering)

    def _read_bookmark(self, tokens: list[str]) -> None:
        name = "".join(token for token in tokens if not is_control(token)).strip()
        self.scanner.story.insert(Bookmark(name), self.scanner.look.lettering)

    def _read_unicode_copy(self, tokens: list[str]) -> None:
        """It follows the copy for older programs, which is the first group."""
        depths = accumulate((token == "{") - (token == "}") for token in tokens)
        ends = (place for place, depth in enumerate(depths) if not depth and tokens[place] == "}")
        unicode_copy = tokens[next(ends, -1) + 1 :]
        if any("\\upr" in token for token in unicode_copy):
            raise Unknown(harmless.described("upr"))
        self.scanner.scan(unicode_copy)
