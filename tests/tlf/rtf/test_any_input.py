"""Seeded properties and a bounded fuzz run: no crash, no hang and no lost text."""

import random
import re
from collections import Counter
from contextlib import suppress
from itertools import count
from unittest.mock import patch

from hypothesis import given
from hypothesis import strategies as st

from submissions.engine.findings import Refusal
from tests.tlf.rtf.printed import PAGE, document, lines, pages_of, printed, row, text_of
from tlf.engine.rtf.document import Unknown
from tlf.engine.rtf.reading import harmless, row_words, sections, text_words, tokens

LETTERINGS = [r"\b0", r"\b", r"\i\f1", r"\f2\fs30", r"\super", r"\ul\cf1", r"\fs9"]
PARAGRAPHS = ["", r"\qc", r"\qr\sb80", r"\qj\li200\fi-200", r"\keepn", r"\keep\widctlpar", r"\sl-260", r"\box\brdrs"]
JOINTS = [" ", "  ", "-", r"\line ", r"\tab ", r"\~", r"\u8805?"]
ROWS = ["", r"\trkeep", r"\trrh-300", r"\trrh900\trqc", r"\trgaph60"]
CELLS = ["", r"\clvertalb", r"\clbrdrb\brdrdb\brdrw20", r"\clvmgf\clvertalc", r"\clpadl60\clpadfl3"]


class Writer:
    """Random RTF in which every word is a number of its own."""

    def __init__(self, seed):
        self.chance, self.numbers, self.words = random.Random(seed), count(1000), []

    def text(self):
        pick = self.chance.choice
        words = [str(next(self.numbers)) for _ in range(pick([0, 1, 1, 2, 5, 90]))]
        self.words += words
        return "".join(f"{{{pick(LETTERINGS)} {word}}}{pick(JOINTS)}" for word in words)

    def block(self):
        pick = self.chance.choice
        if pick([True, False, False]):
            return rf"\pard{pick(PARAGRAPHS)}{{}}{self.text()}" + pick(
                [r"\par ", r"\par ", r"\par\page ", r"\par\sect "]
            )
        cells = [self.text() for _ in range(self.chance.randint(1, 4))]
        settings = [pick(CELLS) for _ in cells]
        table = row(*cells, settings=pick(ROWS), cell_settings=settings, paragraph=pick(PARAGRAPHS))
        if "clvmgf" in settings[0]:
            table += row("", self.text(), cell_settings=[r"\clvmrg"])
        return table

    def body(self):
        return "".join(self.block() for _ in range(self.chance.randint(1, 12)))


@given(st.integers())
def test_every_word_is_printed_once_and_inside_the_margins(seed):
    writer = Writer(seed)
    letters = [letter for page in printed(writer.body()) for letter in page.letters]
    assert Counter(filter(str.isdigit, text_of(letters))) == Counter("".join(writer.words))
    assert all(49 < letter.x < 450 and 50 < letter.y < 365 for letter in letters)


@given(st.integers(), st.integers(20, 400))
def test_where_the_file_is_parted_for_reading_changes_nothing(seed, part):
    content = document(Writer(seed).body()[:4000].rpartition(r"\row ")[0] + r"\row ")
    whole = pages_of(content)
    with patch.object(tokens, "PART", part):
        assert pages_of(content) == whole


@given(st.integers(1, 150), st.integers(0, 3))
def test_rows_fill_their_pages_in_order(rows, headings):
    body = row("H", settings=r"\trhdr") * headings + "".join(row(str(number)) for number in range(rows))
    numbers, per_page = list(map(str, range(rows))), 30 - headings
    expected = [["H"] * headings + numbers[start : start + per_page] for start in range(0, rows, per_page)]
    assert [page.texts for page in printed(body)] == expected


def test_damaged_files_are_set_or_refused():
    chance = random.Random(7)
    sound = (
        rf"{{\header{row('Title', PAGE)}}}{{\footer f\par}}{lines(3)}"
        + row("Head", "N", settings=r"\trhdr", cell_settings=[r"\clvmgf"])
        + row("a b", r"c\tab\u8805?\'b5", cell_settings=[r"\clvmrg"])
        + r"{\field{\*\fldinst HYPERLINK x}{\fldrslt y}}{\pict\pngblip 89504e47}\sect z"
    )
    pieces = re.findall(r"\\[a-z]+-?\d* ?|.", document(sound).decode("latin-1"))
    known = {*text_words.WORDS, *row_words.WORDS, *sections.WORDS, *harmless.GROUPS}
    words = sorted(known | {"u", "bin", "cell", "row", "page", "sect", "field", "fldinst", "upr", "header", "pict"})
    numbers, outcomes = ["", "0", "1", "-1", "31000", "-99999999999999"], Counter()
    for _ in range(400):
        damaged = list(pieces)
        for _ in range(chance.randint(1, 6)):
            word = rf"\{chance.choice(words)}{chance.choice(numbers)} "
            other = chance.choice(["", "{}", "\\", r"\'", r"\*", chr(chance.randrange(256)), chance.choice(pieces)])
            damaged.insert(chance.randrange(1, len(damaged)), chance.choice([word, word, other]))
        outcome = "refused"
        with suppress(Unknown, Refusal):
            outcome = "set" if pages_of("".join(damaged).encode("latin-1")) else "no page"
        outcomes[outcome] += 1
    assert outcomes["set"] > 200 and outcomes["refused"] and not outcomes["no page"]
