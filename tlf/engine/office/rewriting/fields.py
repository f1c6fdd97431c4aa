"""Freezing an RTF's fields, so that its PDF shows no date of today and nothing from another file."""

from dataclasses import dataclass

from tlf.engine.fidelity.rtf.fields import creation_time
from tlf.engine.fidelity.wording import DATE_FIELDS, LIVE_FIELDS, field_name
from tlf.engine.office.rewriting.copy import PRINTED, Copy, Group, escaped
from tlf.engine.word.dates import date_text
from tlf.engine.word.fields import Sequences, symbol_of
from tlf.engine.word.signs import is_private


@dataclass
class _Field:
    group: Group
    word: int  # its \field, in the rewritten tokens
    instruction: str = ""
    result: str = ""  # what becomes of its saved result: "live", "link", "kept" or "dropped"
    stand_in: int = -1  # for a page number, until a saved result comes
    saved: str = ""


class Fields:
    """A field is a group that holds an instruction, then the result that was saved with it."""

    def __init__(self, copy: Copy):
        self.copy, self.out = copy, copy.out
        self.created: dict[str, int] = {}  # when the file was made: its "yr", "mo", "dy" and so on
        self.open: list[_Field] = []
        self.sequences = Sequences()

    def begin(self, group: Group) -> None:
        if not self.open or self.open[-1].group is not group:
            self.open.append(_Field(group, len(self.out) - 1))

    def note_text(self, text: str) -> None:
        if self.open and self.copy.groups[-1].place in PRINTED:
            self.open[-1].saved += text

    def begin_result(self, group: Group) -> None:
        field = self.open[-1] if self.open else _Field(group, -1, result="kept")
        if field.result == "kept":
            self.out[-1] = ""
        elif field.result != "link":
            group.place = ""
            group.is_dropped = field.result == "dropped"
            if field.stand_in >= 0:
                self.out[field.stand_in] = ""

    def end_instruction(self, group: Group) -> None:
        field = self.open[-1] if self.open else _Field(group, len(self.out) - 1)
        field.instruction = self.copy.take("instruction").strip()
        name, (sign, _) = field_name(field.instruction), symbol_of(field.instruction)
        has_twin = bool(sign) and not is_private(sign)
        if name in LIVE_FIELDS and not has_twin:
            self._keep_live(name, field, group)
            return
        self.copy.drop(group)
        self.out[field.word] = ""
        field.result = "kept"
        if has_twin:
            self.copy.write_signs(sign)
            field.result = "dropped"
        elif name in DATE_FIELDS and self.freeze_date(field.instruction):
            field.result = "dropped"

    def end(self, group: Group) -> None:
        """Of any group, whose closing brace is the last token."""
        if not self.open or self.open[-1].group is not group:
            return
        field = self.open.pop()
        if field_name(field.instruction) == "SEQ" and group.place in PRINTED and not group.is_hidden:
            counted = self.sequences.text(field.instruction, field.saved)
            if not field.saved.strip():
                self.out[-1] = f"{{{counted}}}}}"
                self.copy.write(counted)

    def _keep_live(self, name: str, field: _Field, instruction: Group) -> None:
        field.result = "link" if name == "HYPERLINK" else "live"
        if name == "SECTIONPAGES":
            self.copy.drop(instruction)
            self.out[-1] = "{\\*\\fldinst SECTIONPAGES}"
            self.copy.section_pages.instruction()
        if "PAGE" in name:  # with no saved result, LibreOffice sets the number in its own default type
            field.stand_in = len(self.out)
            self.out.append("{\\fldrslt 1}")

    def freeze_date(self, instruction: str) -> bool:
        """Put the time at which the file was made, if it gives one, in place of the last token."""
        moment = creation_time(self.created)
        if moment is None:
            return False
        text = date_text(instruction, moment)
        self.out[-1] = f"{{{escaped(text)}}}"
        self.copy.write(text)
        return True
