"""What PDFium finds on the pages that an RTF is set as."""

import ctypes
import tempfile
from contextlib import closing
from pathlib import Path
from typing import NamedTuple

import pypdfium2
from pypdfium2 import raw

from submissions.engine.runs import Source
from tlf.engine.rtf.typeset import typeset_rtf

FONTS = (
    r"{\fonttbl{\f0\fmodern Courier New;}{\f1\froman Times New Roman;}{\f2\fswiss Arial;}{\f3\fcharset2 Symbol;}"
    r"{\f4\fcharset204 Arial;}{\f5\fswiss No Such Face;}}{\colortbl;\red255\green0\blue0;\red0\green0\blue0;}"
)
# 400 by 300 points inside margins of 50. A letter is 6 points wide, and with EXACT a line is 10 high.
PAPER = r"\paperw10000\paperh8000\margl1000\margr1000\margt1000\margb1000\headery400\footery400"
EXACT = r"\sl-200 "
PAGE = r"{\field{\*\fldinst PAGE}}"
SAME_LINE = 2  # points


class Letter(NamedTuple):
    char: str
    x: float
    y: float  # of its baseline, from the top


class Printed(NamedTuple):
    letters: list[Letter]  # as they are drawn, without spaces

    @property
    def lines(self):
        lines = []
        for letter in sorted(self.letters, key=lambda letter: letter.y):
            if not lines or letter.y - lines[-1][0].y > SAME_LINE:
                lines.append([])
            lines[-1].append(letter)
        return [sorted(line, key=lambda letter: letter.x) for line in lines]

    @property
    def texts(self):
        return [text_of(line) for line in self.lines]

    def place(self, text):
        """Of its first letter."""
        letter = self.letters[text_of(self.letters).index(text)]
        return round(letter.x, 1), round(letter.y, 1)


def text_of(letters):
    return "".join(letter.char for letter in letters)


def document(body, front=""):
    return (r"{\rtf1\ansi\deff0" + FONTS + PAPER + front + r"\fs20 " + body + "}").encode("latin-1")


def row(*cells, settings="", cell_settings=(), width=2000, paragraph=""):
    words = [*cell_settings, *[""] * len(cells)]
    edges = "".join(rf"{words[place]}\cellx{width * (place + 1)}" for place in range(len(cells)))
    return (
        rf"\trowd{settings}{edges}" + "".join(rf"\pard\intbl{paragraph}{EXACT}{cell}\cell" for cell in cells) + r"\row "
    )


def lines(count, word="line"):
    return "".join(rf"\pard{EXACT}{word}{number}\par " for number in range(count))


def write_pdf(content, folder):
    (folder / "in.rtf").write_bytes(content)
    typeset_rtf(Source.of(folder / "in.rtf"), folder / "out.pdf")
    return folder / "out.pdf"


def pages_of(content):
    with tempfile.TemporaryDirectory() as folder:
        return read_pages(write_pdf(content, Path(folder)))


def printed(body, front=""):
    return pages_of(document(body, front))


def read_pages(path):
    with closing(pypdfium2.PdfDocument(path)) as pdf:
        return [_read_page(page) for page in pdf]


def _read_page(page):
    text, height, letters = page.get_textpage(), page.get_height(), []
    x, y = ctypes.c_double(), ctypes.c_double()
    for index in range(text.count_chars()):
        char = chr(raw.FPDFText_GetUnicode(text, index)).replace("\x02", "-")  # a hyphen that ends a line
        raw.FPDFText_GetCharOrigin(text, index, x, y)
        if not char.isspace():
            letters.append(
                Letter(char, y.value, x.value) if page.get_rotation() else Letter(char, x.value, height - y.value)
            )
    return Printed(letters)


def color_at(path, x, y):
    with closing(pypdfium2.PdfDocument(path)) as pdf:
        return pdf[0].render(scale=2).to_pil().convert("RGB").getpixel((int(2 * x), int(2 * y)))
