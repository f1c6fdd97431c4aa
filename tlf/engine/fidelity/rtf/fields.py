"""What an RTF's fields should print."""

from dataclasses import dataclass
from datetime import datetime

from tlf.engine.fidelity.embedded import LINKED
from tlf.engine.fidelity.rtf.stories import Story
from tlf.engine.fidelity.wording import DATE_FIELDS, NUMBER_MARKS, Wording, field_name
from tlf.engine.word.dates import date_text
from tlf.engine.word.fields import Sequences, symbol_of
from tlf.engine.word.signs import is_private


def creation_time(created: dict[str, int]) -> datetime | None:
    """From the numbers of a \\creatim group."""
    try:
        day = created["yr"], created["mo"], created["dy"]
        return datetime(*day, created.get("hr", 0), created.get("min", 0), created.get("sec", 0))
    except (KeyError, ValueError, OverflowError):
        return None


@dataclass
class Field:
    instruction: str = ""
    is_worked_out: bool = False  # so its saved result is not shown
    saved: str = ""  # the start of that result
    has_picture: bool = False


class Fields:
    def __init__(self, wording: Wording):
        self.wording = wording
        self.open: list[Field] = []
        self.created: dict[str, int] = {}  # when the file was made: its "yr", "mo", "dy" and so on
        self.sequences = Sequences()

    def worked_out(self, instruction: str, story: Story) -> str | None:
        """What is printed in place of the saved result. None, if that is printed."""
        name = field_name(instruction)
        if name in NUMBER_MARKS:
            return NUMBER_MARKS[name]
        if name in DATE_FIELDS:
            return self.date(instruction)
        if name not in ("SYMBOL", "EQ"):
            return None
        sign, font = symbol_of(instruction)
        self.wording.note_signs(sign, font)
        if sign and not is_private(sign):
            return sign
        story.note_unread()
        return "\n"

    def date(self, instruction: str) -> str | None:
        moment = creation_time(self.created)
        if moment is None:
            self.wording.frozen_date = "the date that was saved with it, if any"
            return None
        self.wording.frozen_date = "the time at which it was made"
        return date_text(instruction, moment)

    def closing_text(self, field: Field, story: Story) -> str:
        """What a field prints if it turns out to have no saved result."""
        name = field_name(field.instruction)
        if name == "SEQ":
            counted = self.sequences.text(field.instruction, field.saved)
            return "" if field.saved else counted
        is_picture = name == "INCLUDEPICTURE"
        is_empty = not (field.saved or field.has_picture or story.is_unsure or is_picture)
        self.wording.note_field(field.instruction, is_empty)
        if is_picture and not field.has_picture:
            story.add_picture(LINKED)
        return ""
