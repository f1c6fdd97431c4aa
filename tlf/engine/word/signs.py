"""The Unicode signs for the letters of Symbol, Wingdings and their kind, which LibreOffice prints as boxes."""

from reportlab.pdfbase.rl_codecs import RL_Codecs

from submissions.engine.text import plain

PRIVATE = 0xF000  # Word also writes such a font's letters at this offset
CODES = range(0x21, 0x100)

RL_Codecs.register()


def _decoded(codec: str) -> dict[int, str]:
    signs = {code: bytes([code]).decode(codec, "ignore") for code in CODES}
    return {code: sign for code, sign in signs.items() if sign}


def _runs(starts: dict[int, str]) -> dict[int, str]:
    return {start + n: sign for start, signs in starts.items() for n, sign in enumerate(signs)}


SYMBOL = _decoded("symbol") | _runs({0xD2: "®©™", 0xE2: "®©™"})  # private characters in the codec
DINGBATS = _decoded("zapfdingbats")
# The marks, boxes, shapes, numbers and arrows. Their little pictures have no twin in the usual fonts.
WINGDINGS = {
    0x21: "✏✂✁", 0x28: "☎✆✉", 0x3E: "✇✍", 0x41: "✌", 0x45: "☜☞☝☟", 0x4A: "☺", 0x4C: "☹", 0x4E: "☠⚐",
    0x51: "✈☼", 0x54: "❄", 0x6C: "●❍■□□❑❒", 0x74: "⧫◆❖", 0x78: "☒", 0x81: "①②③④⑤⑥⑦⑧⑨⑩",
    0x8C: "❶❷❸❹❺❻❼❽❾❿", 0x9E: "·•▪○", 0xA4: "◉◎❍▪☐", 0xAA: "✦★✶✴✹✵", 0xB5: "✪✰", 0xD5: "⌫⌦", 0xD8: "➢",
    0xDF: "←→↑↓↖↗↙↘⬅➡⬆⬇⬉⬈⬋⬊⇦⇨⇧⇩⬄⇳⬁⬀⬃⬂▭▫✗✓☒☑",
}  # fmt: skip
KNOWN = {
    "symbol": SYMBOL,
    "symbolmt": SYMBOL,
    "zapfdingbats": DINGBATS,
    "itczapfdingbats": DINGBATS,
    "monotypesorts": DINGBATS,
    "wingdings": _runs(WINGDINGS),
    "wingdings2": _runs({0x4F: "✗✓☒☑☒☒", 0x6A: "①②③④⑤⑥⑦⑧⑨⑩", 0x75: "❶❷❸❹❺❻❼❽❾❿", 0x98: "●○", 0xA2: "■☐"}),
    "wingdings3": _runs({0x21: "←→↑↓↖↗↙↘", 0x70: "▲▼△▽◀▶◁▷"}),
    "webdings": _runs({0x33: "◀▶▲▼", 0x61: "✔", 0x63: "□", 0x67: "■", 0x6E: "●", 0x72: "✕"}),
}


def is_sign_font(font: str) -> bool:
    return plain(font) in KNOWN


def is_symbol(font: str) -> bool:
    return KNOWN.get(plain(font)) is SYMBOL


def as_signs(letters: str, font: str) -> str:
    """A letter with no known sign becomes its private character, which only the font itself can print."""
    known = KNOWN.get(plain(font), {}) | {0x20: " "}
    codes = (ord(letter) - PRIVATE if is_private(letter) else ord(letter) for letter in letters)
    return "".join(known.get(code) or chr(PRIVATE + code if code in CODES else code) for code in codes)


def is_private(sign: str) -> bool:
    return PRIVATE <= ord(sign) <= PRIVATE + 0xFF
