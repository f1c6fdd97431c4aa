"""Going through an RTF's tokens: its groups, its formatting and its text. Other words are the reader's to act on."""

from collections.abc import Callable, Iterator

from tlf.engine.rtf.document import Unknown
from tlf.engine.rtf.reading import letters
from tlf.engine.rtf.reading.formatter import Formatter
from tlf.engine.rtf.reading.harmless import described
from tlf.engine.rtf.reading.row_words import NEW_ROW
from tlf.engine.rtf.reading.steps import Action, Formatting, Step, steps_for, steps_of
from tlf.engine.rtf.reading.story import Story
from tlf.engine.rtf.reading.text_words import Look
from tlf.engine.rtf.reading.tokens import is_control, words_of

DEEPEST = 500  # groups
NO_LINE_ENDS = str.maketrans("", "", "\r\n\0\x1a")
ReadTokens = Callable[[list[str]], None]


class CutOff(Exception):
    """Its braces do not close."""


class _Gathered:
    """The rest of a group that holds no text."""

    def __init__(self, read: ReadTokens | None):
        self.read, self.depth = read, 1
        self.tokens: list[str] = []

    def take(self, tokens: Iterator[str]) -> bool:
        """Up to its closing brace. Returns whether that has come."""
        for token in tokens:
            self.depth += (token == "{") - (token == "}")
            if not self.depth:
                return True
            if self.read:
                self.tokens.append(token)
        return False


class Scanner:
    def __init__(self) -> None:
        self.actions: dict[str, Callable[[Action], None]] = {}  # by word
        self.formatter, self.letters = Formatter(), letters.Letters()
        self.story, self.look = Story(), Look()
        self.stand_ins = 0  # characters still to pass over, after a \u
        self._outer_looks: list[Look] = []  # one for each open group
        self._endings: list[tuple[int, Callable[[], None]]] = []  # what to do when the group at that depth closes
        self._gathered: _Gathered | None = None
        self._has_begun = False

    def scan(self, part: list[str]) -> None:
        tokens = iter(part)
        self._gather(tokens)
        for token in tokens:
            first = token[0]
            if first == "\\":
                self._backslash(token)
                if self._gathered:
                    self._gather(tokens)
            elif first == "{":
                self._open_group()
            elif first == "}":
                self._close_group()
            elif self._has_begun and (text := token if token.isprintable() else token.translate(NO_LINE_ENDS)):
                self._bytes(text)

    def end(self) -> None:
        if self._outer_looks or self._gathered:
            raise CutOff

    def at_group_end(self, ending: Callable[[], None]) -> None:
        self._endings.append((len(self._outer_looks), ending))

    def take_group(self, read: ReadTokens | None = None) -> None:
        """The rest of the open group goes to `read` once it has closed, or is passed over."""
        self._gathered = _Gathered(read)

    def _gather(self, tokens: Iterator[str]) -> None:
        if self._gathered and self._gathered.take(tokens):
            gathered, self._gathered = self._gathered, None
            self._close_group()
            if gathered.read:
                gathered.read(gathered.tokens)

    def _open_group(self) -> None:
        self._outer_looks.append(self.look)
        self.stand_ins, self._has_begun = 0, True
        if len(self._outer_looks) > DEEPEST:
            raise CutOff

    def _close_group(self) -> None:
        self.stand_ins = 0
        depth = len(self._outer_looks)
        while self._endings and self._endings[-1][0] >= depth:
            self._endings.pop()[1]()
        if depth > 1:
            self.look = self._outer_looks.pop()
        else:  # a last paragraph keeps its look, and what follows a stray brace is still read
            self._outer_looks.clear()

    def _backslash(self, token: str) -> None:
        if is_control(token):
            self._take(self._steps_after_stand_ins(token) if self.stand_ins else steps_of(token))
        elif token[1] == "'" and len(token) > 2:
            self._bytes(bytes.fromhex(token.replace("\\'", "")).decode("latin-1"))
        elif token in letters.ESCAPED:
            self._bytes(token[1])
        elif self.stand_ins:
            self.stand_ins -= 1
        elif token[1] in "\r\n":
            self.story.end_paragraph(self.look)
        elif token in letters.SYMBOLS:
            self.story.write(letters.SYMBOLS[token], self.look.lettering)

    def _steps_after_stand_ins(self, token: str) -> tuple[Step, ...]:
        """A control word counts as one character."""
        words, count = list(words_of(token)), self.stand_ins
        self.stand_ins = max(count - len(words), 0)
        return steps_for(words[count:])

    def _take(self, steps: tuple[Step, ...]) -> None:
        for step in steps:
            if self._gathered:
                return
            if isinstance(step, Formatting):
                self._format(step)
            elif act := self.actions.get(step.word.name):
                act(step)
            elif not self.story.is_in_covered_cell:  # huxtable runs that cell's text into its last control word
                raise Unknown(described(step.word.name))

    def _format(self, formatting: Formatting) -> None:
        if formatting.of_text:
            self.look = self.formatter.look_after(self.look, formatting)
        if formatting.of_row:
            starts_anew = formatting.of_row[0].name == "trowd"
            before = NEW_ROW if starts_anew else self.story.definition
            self.story.definition = self.formatter.definition_after(before, formatting)

    def _bytes(self, written: str) -> None:
        if self.stand_ins:
            written, self.stand_ins = written[self.stand_ins :], max(self.stand_ins - len(written), 0)
        lettering = self.look.lettering
        if not written.isascii() or lettering.font.is_of_signs or self.letters.is_inside_character:
            written = self.letters.of_bytes(written, lettering.font)
        if "\f" in written and not lettering.is_hidden:  # a text listing's page break, which is Word's too
            *pages, written = written.split("\f")
            for text in pages:
                if text:
                    self.story.write(text, lettering)
                self.story.break_page(self.look)
        if written:
            self.story.write(written, lettering)
