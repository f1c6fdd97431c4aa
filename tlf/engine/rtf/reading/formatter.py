"""Applying formatting words, and remembering the result: a table repeats a few runs of them for every row."""

from functools import lru_cache

from tlf.engine.rtf.document import ParagraphFormat
from tlf.engine.rtf.reading.row_words import Definition, changed_definition
from tlf.engine.rtf.reading.steps import Formatting
from tlf.engine.rtf.reading.tables import Tables
from tlf.engine.rtf.reading.text_words import Look, changed_look

REMEMBERED = 8192


class Formatter:
    def __init__(self) -> None:
        self.tables = Tables()
        self.plain_paragraph = ParagraphFormat()
        self.look_after = lru_cache(REMEMBERED)(self._look_after)
        self.definition_after = lru_cache(REMEMBERED)(self._definition_after)
        self._one_look = lru_cache(REMEMBERED)(Look)  # equal looks are the same object, and so are found again

    def forget(self) -> None:
        """After a change to the tables or the plain paragraph, the same words may mean something else."""
        self.look_after.cache_clear()
        self.definition_after.cache_clear()

    def _look_after(self, look: Look, formatting: Formatting) -> Look:
        for word in formatting.of_text:
            look = changed_look(look, word, self.tables, self.plain_paragraph)
        return self._one_look(look.lettering, look.paragraph, look.stand_ins, look.next_tab, look.open_sides)

    def _definition_after(self, definition: Definition, formatting: Formatting) -> Definition:
        for word in formatting.of_row:
            definition = changed_definition(definition, word, self.tables)
        return definition
