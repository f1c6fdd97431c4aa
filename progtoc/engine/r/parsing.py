"""From an R file to its statements. A syntax error is noted and mended, so that the rest is still read."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from lark import UnexpectedToken

from progtoc.engine.r.grammar import Block, Call, Node, parser
from progtoc.engine.r.tokens import CLOSERS, Word, never_closed, words_of

HEADS = ("_IF", "_FOR", "_WHILE", "_FUNCTION")
ENDS_OF_TERMS = ("NAME", "TEXT", "NUMBER", *CLOSERS.values())
MOST_ERRORS = 200  # what has more is not R


@dataclass
class Script:
    statements: list[tuple[int, Node]]  # each after its offset
    errors: list[int]  # the offset of the first in each statement
    unread: list[tuple[int, str]] = field(default_factory=list)  # what was passed over, after its offset

    def calls(self) -> list[Call]:
        """Those that are whole statements."""
        blocks = [block for _, block in self.statements if isinstance(block, Block)]
        return [node for block in blocks for node in block.statements if isinstance(node, Call)]


class Bracket(NamedTuple):
    closer: str
    is_head: bool  # as in `if (...)`, whose body may stand on the next line
    offset: int


def parse(text: str) -> Script:
    return _Parser(text).script()


class _Parser:
    def __init__(self, text: str):
        self.text, self.words = text, words_of(text)
        self.unclosed = never_closed(self.words)
        self.result = Script([], [])
        self.error_count = 0
        self._begin()

    def _begin(self) -> None:
        self.state: Any = parser().parse_interactive("").parser_state
        self.brackets: list[Bracket] = []
        self.start: int | None = None
        self.last = ""
        self.may_end = self.has_error = False

    def script(self) -> Script:
        line_end = None
        for word in self.words:
            if word.type == "_END" and word.value == "\n":
                line_end = word
                continue
            if line_end and word.type != "_ELSE":
                self._end_line(line_end, word)
            line_end = None
            self._take(word)
            if self.error_count > MOST_ERRORS:
                self.result.unread.append((word.offset, "all that follows, for its many syntax errors"))
                break
        self._end_statement()
        return self.result

    def _end_line(self, line_end: Word, following: Word) -> None:
        if not self.may_end and self.last != "_CURLY":
            return
        if not self.brackets or self._is_left_open(following):
            self._end_statement()
        elif self.brackets[-1].closer == "_CURLY_END":
            self._feed(line_end)

    def _is_left_open(self, following: Word) -> bool:
        """A bracket that never closes is taken to end before the next name in the first column."""
        is_in_first_column = self.text[following.offset - 1] == "\n"
        return self.brackets[0].offset in self.unclosed and following.type == "NAME" and is_in_first_column

    def _take(self, word: Word) -> None:
        if self.start is None:
            self.start = word.offset
        if self._feed(word):
            return
        self._note_error(word.offset)
        # What is missing is a separator or an operand. If neither helps, the word is one too many.
        for missing in (Word("_COMMA", ",", 0), Word("_END", ";", 0), Word("NAME", "NA", 0)):
            if self._feed(missing):
                self._feed(word)
                return

    def _feed(self, word: Word) -> bool:
        try:
            self.state.feed_token(word)
        except UnexpectedToken:
            return False
        self.may_end = word.type in ENDS_OF_TERMS or word.type == "_END"
        if word.type in CLOSERS:
            self.brackets.append(Bracket(CLOSERS[word.type], self.last in HEADS, word.offset))
        elif word.type in CLOSERS.values():
            self.may_end = not self.brackets.pop().is_head
        self.last = word.type
        return True

    def _end_statement(self) -> None:
        if self.start is None:
            return
        if self.brackets or not self.may_end:
            self._note_error(self.brackets[0].offset if self.brackets else self.start)
        for bracket in self.brackets[::-1]:
            self._complete_operand()
            self._feed(Word(bracket.closer, "", 0))
        self._complete_operand()
        try:
            self.result.statements.append((self.start, self.state.feed_token(Word("$END", "", 0), is_end=True)))
        except UnexpectedToken:
            self._note_error(self.start)
        self._begin()

    def _complete_operand(self) -> None:
        if not self.may_end:
            self._feed(Word("NAME", "NA", 0))

    def _note_error(self, offset: int) -> None:
        self.error_count += 1
        if not self.has_error:
            self.result.errors.append(offset)
        self.has_error = True
