"""What Word prints for the fields that can be worked out from the file alone."""

import re
from collections import Counter

from tlf.engine.word.signs import as_signs, is_sign_font

# Takes `SYMBOL 179 \f "Symbol"`. Leaves `SYMBOL 179`, which names no font.
SYMBOL_FIELD = re.compile(r'SYMBOL +(?P<code>[0-9]{2,3}) +\\f +(?:"(?P<quoted>[^"]+)"|(?P<bare>\S+))', re.I)
RESET = re.compile(r"\\r\s*([0-9]{1,6})", re.I)
FORM = re.compile(r"\\\*\s*(roman|alphabetic)", re.I)
NUMERALS = {
    "M": 1000, "CM": 900, "D": 500, "CD": 400, "C": 100, "XC": 90, "L": 50, "XL": 40, "X": 10, "IX": 9, "V": 5,
    "IV": 4, "I": 1,
}  # fmt: skip


def symbol_of(instruction: str) -> tuple[str, str]:
    """The sign that a SYMBOL field stands for, and its font. Both are blank unless that is a font of signs."""
    symbol = SYMBOL_FIELD.match(instruction)
    font = (symbol["quoted"] or symbol["bare"]) if symbol else ""
    if symbol and is_sign_font(font):
        return as_signs(chr(int(symbol["code"])), font), font
    return "", ""


class Sequences:
    """Counts a file's SEQ fields, in their order."""

    def __init__(self) -> None:
        self.counts: Counter[str] = Counter()

    def text(self, instruction: str, saved: str = "") -> str:
        """What the next one prints. A number that was saved with it holds, and the count goes on from there."""
        _, name, *switches = [*instruction.lower().split(), ""]
        if saved.strip().isdecimal():
            self.counts[name] = int(saved.strip()[:6])
        elif reset := RESET.search(instruction):
            self.counts[name] = int(reset[1])
        elif "\\c" not in switches:
            self.counts[name] += 1
        if saved.strip() or "\\h" in switches:
            return saved
        return _in_form(self.counts[name], instruction)


def _in_form(number: int, instruction: str) -> str:
    form = FORM.search(instruction)
    if not form or number < 1:
        return str(number)
    if form[1].lower() == "roman":
        text = ""
        for numeral, value in NUMERALS.items():
            times, number = divmod(number, value)
            text += numeral * times
    else:
        rounds, letter = divmod(number - 1, 26)
        text = chr(ord("A") + letter) * (rounds + 1)
    return text if form[1][0].isupper() else text.lower()
