"""Freezing an RTF's fields, so that its PDF shows no date of today and nothing from another file."""

import re
from datetime import datetime

from tlf.engine.fidelity.wording import DATE_FIELDS, LINKED_FIELDS, LIVE_FIELDS, field_name
from tlf.engine.office.rewriting.transcript import Group, Transcript, escaped
from tlf.engine.word.dates import date_text
from tlf.engine.word.signs import as_signs, is_private, is_sign_font

# Takes `SYMBOL 179 \f "Symbol"`. Leaves `SYMBOL 179`, which names no font.
SYMBOL_FIELD = re.compile(r'SYMBOL +(?P<code>[0-9]{2,3}) +\\f +(?:"(?P<quoted>[^"]+)"|(?P<bare>\S+))', re.I)


class Fields:
    """A field is a group that holds an instruction, then the result that was saved with it."""

    def __init__(self, transcript: Transcript):
        self.transcript, self.wording, self.out = transcript, transcript.wording, transcript.out
        self.created: dict[str, int] = {}  # when the file was made: its "yr", "mo", "dy" and so on
        self.picture_link: Group | None = None  # the field whose saved picture has yet to come

    def begin(self, field: Group) -> None:
        field.field = len(self.out) - 1

    def begin_result(self, group: Group) -> None:
        if group.result == "kept":
            self.out[-1] = ""
        elif group.result != "link":
            group.place = ""
            group.is_dropped = group.result == "dropped"
            has_stand_in = group.field >= 0 and self.out[group.field].startswith("{")
            if has_stand_in:
                self.out[group.field] = ""

    def end_instruction(self, group: Group, field: Group) -> None:
        instruction = self.transcript.take_line("instruction").strip()
        name, signs = field_name(instruction), self._signs(instruction)
        if name in LIVE_FIELDS and not signs:
            self._keep_live(name, field)
            return
        self.transcript.drop(group)
        if field.field >= 0:
            self.out[field.field] = ""
        field.result = "kept"
        if name in LINKED_FIELDS:
            self.wording.has_links_out = True
        if name == "INCLUDEPICTURE":
            self.picture_link = field
        if signs:
            self.transcript.write_signs(signs)
            field.result = "dropped"
        elif name in DATE_FIELDS and self.freeze_date(instruction):
            field.result = "dropped"

    def _signs(self, instruction: str) -> str:
        """What a SYMBOL field stands for, if Unicode has it."""
        symbol = SYMBOL_FIELD.match(instruction)
        if not symbol:
            return ""
        font = symbol["quoted"] or symbol["bare"]
        if not is_sign_font(font):
            return ""
        signs = as_signs(chr(int(symbol["code"])), font)
        if any(map(is_private, signs)):
            self.wording.note_signs(signs, font)
            return ""
        return signs

    def _keep_live(self, name: str, field: Group) -> None:
        field.result = "link" if name == "HYPERLINK" else "live"
        if "PAGE" in name:  # with no saved result, LibreOffice sets the number in its own default type
            field.field = len(self.out)
            self.out.append("{\\fldrslt 1}")  # a stand-in, until a saved result comes
        self.transcript.write("\n")

    def freeze_date(self, instruction: str) -> bool:
        """Put the time at which the file was made, if it gives one, in place of the last token."""
        made = self.created
        try:
            day = made["yr"], made["mo"], made["dy"]
            moment = datetime(*day, made.get("hr", 0), made.get("min", 0), made.get("sec", 0))
        except (KeyError, ValueError, OverflowError):
            self.wording.frozen_date = "the date that was saved with it, if any"
            return False
        self.wording.frozen_date = "the time at which it was made"
        text = date_text(instruction, moment)
        self.out[-1] = f"{{{escaped(text)}}}"
        self.transcript.write(text)
        return True
