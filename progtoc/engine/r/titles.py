"""Which of an R program's texts are its outputs' numbers and titles."""

import re
from collections.abc import Callable
from itertools import dropwhile, takewhile

from progtoc.engine.programs.facts import Evidence, Facts, note
from progtoc.engine.programs.joint_titles import heads_of, numbered_lines
from progtoc.engine.r.names import TITLE_PARAMETERS, WORDS, words_in
from progtoc.engine.r.values import UNKNOWN, Arguments, Value, texts_of, vector
from submissions.engine.titles import NUMBERED, read_title

MARKUP = re.compile(r"\*\*|</?(?:b|i|em|strong|p|div|span|center)\b[^<>]*>", re.I)
TITLING = re.compile(r"title|caption|tab_header|add_header_lines", re.I)
# Takes "Source:", "Cross-reference:" and "Based on", after which a line names another output. Leaves "Source: ADSL".
LEADS_TO_ANOTHER = re.compile(r"\W*(\w+[ -])?(sources?( \w+)?|ref(erence)?s?|notes?|see( also)?|based on)\W*$", re.I)
# What follows the number in "Table 14.1 shows the counts" and "Listing 16.1, Listing 16.2". Not in "Table 1 pH by Day".
SENTENCE = re.compile(r"[,;]|(and|or|is|are|has|shows|gives|lists|presents|provides|contains|summari[sz]es)\s")


def _lines_of(value: Value) -> list[str]:
    """Without emphasis, and without what refers to other outputs."""
    lines = [line for text in texts_of(value) for line in re.split(r"\n|<br ?/?>", MARKUP.sub("", text))]
    head = takewhile(lambda line: not LEADS_TO_ANOTHER.match(line), lines)
    return [line for line in head if not _is_sentence(line)]


def _is_sentence(line: str) -> bool:
    if " and " in line and len(numbered_lines(line)) > 1:
        return False
    numbered = NUMBERED.match(line.strip())
    return bool(numbered and SENTENCE.match(numbered["title"]) and not re.match(r", [A-Z][a-z]+ \D", numbered["title"]))


def _is_about_notes(name: str) -> bool:
    """Takes source_title and footnote_caption; leaves titles_and_footnotes."""
    words = set(words_in(name))
    return bool(words & WORDS["notes"]) and not words & {"titles", "and"}


class Titles:
    def __init__(self, facts: Facts, table_variable: str, here: Callable[[], Evidence]):
        self.facts, self.table_variable, self.here = facts, table_variable.lower(), here

    def label(self, name: str, value: Value) -> None:
        """A variable or parameter whose name says that it holds a number or title.

        A caption or subtitle may be a note, so it waits for the function that it is given to.
        """
        if name.lower() == self.table_variable:
            for text in texts_of(value):
                if UNKNOWN not in text:
                    note(self.facts.numbers, text, self.here())
        elif re.search(r"(?<!sub)(?<!sub_)title", name, re.I) and not _is_about_notes(name):
            for text in takewhile(lambda text: not LEADS_TO_ANOTHER.match(text), texts_of(value)):
                self._note_number(_lines_of(text))
            if name == "main_title" or read_title(_lines_of(value)).number:
                self._keep(_lines_of(value))

    def set_by(self, setter: str, value: Value) -> None:
        """As in main_title(x) <- "Table 1" and caption(x) <- "Table 1"."""
        self.label(setter.replace("caption", "title").replace("subtitle", "title"), value)

    def call(self, function: str, arguments: Arguments) -> None:
        if _is_about_notes(function):
            return
        titles = [given.value for given in arguments if re.fullmatch("(sub_?)?titles?", given.name)]
        if parameter := TITLE_PARAMETERS.get(function):
            self.take([given.value for given in arguments if given.name == parameter])
        if not {*words_in(function), function} & (WORDS["draw"] | WORDS["caption_below"]):
            titles += [given.value for given in arguments if "caption" in given.name and parameter != given.name]
        if TITLING.search(function):
            titles = [*arguments.unnamed(), *titles]
        if function in WORDS["print_titles"]:
            self.take(titles)
        else:
            self.take_if_numbered(titles)

    def take_if_numbered(self, values: list[Value]) -> None:
        if any(read_title(_lines_of(value)).number for value in values):
            self.take(values)

    def take(self, values: list[Value]) -> None:
        """The lines of one title. Its first number is the output's, and a later one refers to another."""
        lines = _lines_of(vector(("", text) for value in values for text in texts_of(value)))
        self._note_number(lines)
        self._keep(lines)

    def _note_number(self, lines: list[str]) -> None:
        for title in map(read_title, heads_of(lines)):
            if title.number and not re.search(rf"{re.escape(title.number)}[-._]?{UNKNOWN}", "\n".join(lines)):
                note(self.facts.titles, title.label, self.here())

    def _keep(self, lines: list[str]) -> None:
        """What is unknown before its first line is the table that it is given to."""
        head = list(dropwhile(lambda line: line == UNKNOWN, lines))
        for reference in [line for line in head if NUMBERED.match(line.strip())][1:]:
            head.remove(reference)
        if any(" " in line for line in head):
            self.facts.title_lines.append(tuple(line.replace(UNKNOWN, "{unknown}") for line in head))
