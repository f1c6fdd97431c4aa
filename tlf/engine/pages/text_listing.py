"""A plain-text listing as pages of Courier New."""

import re
from collections.abc import Iterator
from pathlib import Path

import pikepdf

from submissions.engine.findings import Findings, Refusal
from submissions.engine.runs import Source
from submissions.formats.archives import read_text_file
from submissions.formats.decoding import decode
from submissions.formats.pdf.drawing.fonts import STANDARD, Fonts, courier
from submissions.formats.pdf.drawing.paper import Paper

SIZE, SMALLEST = 9, 5  # points
SMALLEST_FOR_HEIGHT = 7  # points: a page that is taller still goes on to another
WIDTH, LEADING = 0.6, 1.12  # of a letter and of a line, for each point of size
# SAS draws rules with these letters, which only its own font shows as lines.
RULES = str.maketrans("ƒ‚„…†‡ˆ‰Š‹Œ─│", "-|+++++++++-|")
# Away from a rule, the others are a footnote's dagger or a letter of a name.
RULE = re.compile("[„…†‡ˆ‰Š‹Œ]?(?:[ƒ─][„…†‡ˆ‰Š‹Œ]?)+|[‚│]")


def read_listing(source: Source, findings: Findings, encoding: str = "") -> list[list[str]]:
    """The lines of each page."""
    text = decode(read_text_file(source), source.location, findings, encoding).rstrip("\x1a")
    if "\x00" in text or not text.strip():
        raise Refusal(
            "tlf.not-text", "This holds no readable text.", source.location, "Run its program again, or remove it."
        )
    if re.search("ƒƒƒ|───", text):
        text = RULE.sub(lambda rule: rule[0].translate(RULES), text)
    pages = [
        [line.expandtabs().rstrip() for line in re.split(r"\r\n|[\r\n]", page.rstrip())] for page in text.split("\f")
    ]
    return [page for page in pages if any(page)]


def draw_listing(source: Source, path: Path, size: str, encoding: str, findings: Findings) -> None:
    fonts = Fonts()
    pages = [[fonts.printable(line) for line in page] for page in read_listing(source, findings, encoding)]
    widest = max(len(line) for page in pages for line in page)
    tallest = max(map(len, pages)) if len(pages) > 1 else 1  # with no page breaks, any height will do
    paper, points = _paper_and_points(size, widest, tallest)
    across = int(paper.room / (points * WIDTH))
    down = int((paper.top - paper.bottom) / (points * LEADING))
    if widest > across:
        message = f"Lines of over {across} characters are folded."
        findings.warning("tlf.lines-folded", message, source.location, "Use a shorter line size.")
    _write(_folded(pages, across, down), path, paper, points, fonts)
    fonts.report(findings)


def _paper_and_points(size: str, widest: int, tallest: int) -> tuple[Paper, float]:
    """The paper turned so that the type is largest, and that type's size."""

    def fitting(paper: Paper) -> float:
        for_width = paper.room / (widest * WIDTH)
        for_height = (paper.top - paper.bottom) / (tallest * LEADING)
        return min(SIZE, for_width, max(for_height, SMALLEST_FOR_HEIGHT))

    paper = max(Paper(size, landscape=False), Paper(size, landscape=True), key=fitting)
    return paper, max(int(fitting(paper) * 10) / 10, SMALLEST)


def _folded(pages: list[list[str]], across: int, down: int) -> Iterator[list[str]]:
    """Pages of at most `down` lines, each of at most `across` characters."""
    for page in pages:
        lines = [line[start : start + across] for line in page for start in range(0, len(line) or 1, across)]
        for start in range(0, len(lines), down):
            yield lines[start : start + down]


def _write(pages: Iterator[list[str]], path: Path, paper: Paper, points: float, fonts: Fonts) -> None:
    with pikepdf.new() as pdf:
        for lines in pages:
            drawn = "".join(
                _line(line, paper.left, paper.top - number * points * LEADING, points, fonts)
                for number, line in enumerate(lines, 1)
            )
            contents = pdf.make_stream(drawn.encode())
            pdf.add_blank_page(page_size=(paper.width, paper.height)).Contents = contents
        resources = fonts.resources(pdf)
        resources.Font.Fixed = courier(pdf)
        for page in pdf.pages:
            page.Resources = resources
        pdf.save(path, deterministic_id=True)


def _line(line: str, x: float, y: float, points: float, fonts: Fonts) -> str:
    """A letter that Courier New lacks takes its column's place in another font."""
    usual = "".join(char if char in STANDARD else " " for char in line)
    others = (
        fonts.at(x + n * points * WIDTH, y, char, size=points) for n, char in enumerate(line) if char not in STANDARD
    )
    return f"BT/Fixed {points} Tf {x} {y:.2f} Td{fonts.show(usual)} ET\n{''.join(others)}"
