"""How wide a table's columns are, and which of them stand side by side.

Room goes first to what must not be broken, then to keeping compounds whole, and last to saving lines.
Widths here are those of the text, without the gap between two columns.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from submissions.formats.pdf.drawing.fonts import Fonts
from submissions.formats.pdf.drawing.words import at_joints, at_punctuation, has_ideograph

GAP = 7
NARROWEST_GAP = 4
NARROWEST_COLUMN = 12
LONGEST_WORD = 200  # some 32 capitals: a longer one is broken before it may split the table
LONGEST_CODE = 110  # the same for what is not all letters, such as a path or a kit number
LONGEST_KEY = 190
NARROWEST_PROSE = 64  # for text that has to be broken between letters
NARROWEST_IDEOGRAPHS = 45
STEP = 4
ROWS_PER_HEADING = 12  # a line of the heading is paid for again on every page


@dataclass(frozen=True)
class Needs:
    """What one column asks of the page."""

    least: int  # any narrower would break a word, a date or a number
    whole: list[int]  # the greater widths, rising, at which one more compound or long code stays whole
    most: int  # any wider would save no line
    widths: np.ndarray  # of the heading and of each distinct value, unwrapped
    counts: np.ndarray  # how often each of them is printed

    @property
    def ample(self) -> int:
        """The width at which all but freak words stay whole."""
        return max([self.least, *(width for width in self.whole if width <= LONGEST_WORD)])

    def is_cramped(self, width: int) -> bool:
        """Whether compounds are parted at this width, and its cells take over two lines on average."""
        if width >= self.ample:
            return False
        return bool(np.ceil(self.widths / width) @ self.counts > 2 * self.counts.sum())

    def crowding(self, width: int) -> float:
        """Squared, since a row is as tall as its tallest cell."""
        return float(np.maximum(self.widths / width, 1) ** 2 @ self.counts)


def needs_of(heading: str, values: Sequence[str], codes: np.ndarray, fonts: Fonts, is_key: bool) -> Needs:
    texts, widths = _as_printed(values, fonts)
    heading_words = fonts.printable(heading, bold=True).split()
    heading_width = fonts.width(" ".join(heading_words), bold=True)
    all_words = " ".join(texts).split()
    if all_words == texts:  # as subjects, dates and numbers are
        words = dict(zip(texts, widths, strict=True))
    else:
        words = {word: fonts.width(word) for word in set(all_words)}
    bold_words = {word: fonts.width(word, bold=True) for word in heading_words}
    least = max(_least(words, fonts, False), _least(bold_words, fonts, True))
    if is_key:  # a subject's id is searched for whole
        least = math.ceil(max([least, *[width for width in words.values() if width <= LONGEST_KEY]]))
    whole = {
        math.ceil(width)
        for word, width in [*words.items(), *bold_words.items()]
        if width > least and not has_ideograph(word)
    }
    most = math.ceil(max(least, *whole, *widths, min(heading_width, 130)))
    counts = np.append(len(codes) / ROWS_PER_HEADING, np.bincount(codes, minlength=len(values)))
    return Needs(least, sorted(whole), most, np.array([heading_width, *widths]), counts)


def _as_printed(values: Sequence[str], fonts: Fonts) -> tuple[Sequence[str], list[float]]:
    """Each value, and the width of its longest line."""
    together = "".join(values)
    if together.isascii() and together.isprintable():  # as in most columns
        return values, list(map(fonts.width, values))
    texts = [fonts.printable(value) for value in values]
    return texts, [max(map(fonts.width, text.split("\n"))) for text in texts]


def _least(words: dict[str, float], fonts: Fonts, bold: bool) -> int:
    least = float(NARROWEST_COLUMN)
    for word in sorted(words, key=words.__getitem__, reverse=True):
        if words[word] <= least:
            break
        if has_ideograph(word):
            least = max(least, min(words[word], NARROWEST_IDEOGRAPHS))
        least = max(least, *(_unbreakable_width(part, fonts, bold) for part in at_joints(word)))
    return math.ceil(least)


def _unbreakable_width(word: str, fonts: Fonts, bold: bool) -> float:
    """All of HYPERCHOLESTEROLAEMIA or of a date; of a long path its longest step; of a freak, a narrow column."""
    width = fonts.width(word, bold)
    is_letters = word.strip("()[]\"'“”-/_,;:.?!*\\").isalpha()
    if width <= (LONGEST_WORD if is_letters else LONGEST_CODE):
        return width
    widths = (fonts.width(piece, bold) for piece in at_punctuation(word))
    return max(NARROWEST_PROSE, *(width if width <= LONGEST_WORD else 0 for width in widths))


def _span(widths: Iterable[int], gap: int) -> int:
    return sum(width + gap for width in widths) - gap


def side_by_side(keys: Sequence[Needs], others: Sequence[Needs], room: int) -> list[list[int]]:
    """The positions in `others` of each panel's columns: as few panels as can be, evenly filled."""

    def filled(limit: int, width_of: Callable[[Needs], int]) -> list[list[int]]:
        panels: list[list[int]] = [[]]
        for position in range(len(others)):
            columns = [*keys, *(others[n] for n in [*panels[-1], position])]
            if panels[-1] and _span(map(width_of, columns), NARROWEST_GAP) > limit:
                panels.append([])
            panels[-1].append(position)
        return panels

    tightest = filled(room, lambda needs: needs.least)
    if len(tightest) == 1:
        return tightest
    limits = [*range(0, room, 20), room]
    ample = (filled(limit, lambda needs: needs.ample) for limit in limits)
    tight = (filled(limit, lambda needs: needs.least) for limit in limits)
    return next(panels for trials in (ample, tight) for panels in trials if len(panels) == len(tightest))


def gap_between(columns: Sequence[Needs], room: int) -> int:
    """Columns move closer before a compound is parted."""
    widths = [needs.ample for needs in columns]
    return next((gap for gap in range(GAP, NARROWEST_GAP, -1) if _span(widths, gap) <= room), NARROWEST_GAP)


def share(columns: Sequence[Needs], room: int, gap: int) -> list[int]:
    """Each column gets the least it needs, then whole words, then what saves the most lines."""
    for_text = room - gap * (len(columns) - 1)
    widths = [needs.least for needs in columns]
    _keep_words_whole(columns, widths, for_text)
    _save_lines(columns, widths, for_text)
    extra, rest = divmod(max(for_text - sum(widths), 0), len(widths))
    widths = [width + extra for width in widths]
    widths[-1] += rest
    return widths


def _keep_words_whole(columns: Sequence[Needs], widths: list[int], room: int) -> None:
    """Ordinary words before freaks, and the cheapest first. One of over half the page may not squeeze the rest."""
    wishes = sorted(
        (width > LONGEST_WORD, width - needs.least, position, width)
        for position, needs in enumerate(columns)
        for width in needs.whole
        if width <= max(room / 2, LONGEST_WORD)
    )
    for _, _, position, width in wishes:
        if sum(widths) - widths[position] + width <= room:
            widths[position] = width


def _save_lines(columns: Sequence[Needs], widths: list[int], room: int) -> None:
    def gain(position: int) -> float:
        needs, width = columns[position], widths[position]
        return needs.crowding(width) - needs.crowding(width + STEP)

    gains = {position: gain(position) for position, needs in enumerate(columns) if widths[position] < needs.most}
    while gains and (spare := room - sum(widths)) > 0:
        best = max(gains, key=lambda position: (gains[position], -widths[position]))
        lacking = columns[best].most - widths[best]
        step = lacking if lacking < 2 * STEP else STEP  # to stop a point or two short would cost a whole line
        widths[best] += min(step, spare)
        if widths[best] < columns[best].most:
            gains[best] = gain(best)
        else:
            del gains[best]
