"""A plain-text listing as pages of Courier New."""

import re
from pathlib import Path

import pikepdf

from submissions.engine.findings import Findings, Refusal
from submissions.engine.runs import Source
from submissions.formats.archives import read_text_file
from submissions.formats.decoding import decode
from submissions.formats.pdf.drawing.fonts import STANDARD, Fonts, courier
from submissions.formats.pdf.drawing.paper import Paper

SIZE, SMALLEST, WIDTH, LEADING = 9, 5, 0.6, 1.12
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
    fonts, pages = Fonts(), read_listing(source, findings, encoding)
    pages = [[fonts.printable(line) for line in page] for page in pages]
    widest, tallest = max(len(line) for page in pages for line in page), max(map(len, pages)) if len(pages) > 1 else 1

    def fitting(paper: Paper) -> float:
        return min(SIZE, paper.room / (widest * WIDTH), max((paper.top - paper.bottom) / (tallest * LEADING), 7))

    paper = max(Paper(size, False), Paper(size, True), key=fitting)
    points = max(int(fitting(paper) * 10) / 10, SMALLEST)
    across, down = int(paper.room / (points * WIDTH)), int((paper.top - paper.bottom) / (points * LEADING))
    if widest > across:
        findings.warning(
            "tlf.lines-folded",
            f"Lines of over {across} characters are folded.",
            source.location,
            "Use a shorter line size.",
        )
    with pikepdf.new() as pdf:
        for page in pages:
            lines = [line[n : n + across] for line in page for n in range(0, len(line) or 1, across)]
            for start in range(0, len(lines), down):
                drawn = (
                    _line(line, paper.left, paper.top - (n + 1) * points * LEADING, points, fonts)
                    for n, line in enumerate(lines[start : start + down])
                )
                pdf.add_blank_page(page_size=(paper.width, paper.height)).Contents = pdf.make_stream(
                    "".join(drawn).encode()
                )
        resources = fonts.resources(pdf)
        resources.Font.Fixed = courier(pdf)
        for each in pdf.pages:
            each.Resources = resources
        pdf.save(path, deterministic_id=True)
    fonts.report(findings)


def _line(line: str, x: float, y: float, points: float, fonts: Fonts) -> str:
    """A letter that Courier New lacks takes its column's place in another font."""
    usual = "".join(char if char in STANDARD else " " for char in line)
    others = (
        fonts.at(x + n * points * WIDTH, y, char, size=points) for n, char in enumerate(line) if char not in STANDARD
    )
    return f"BT/Fixed {points} Tf {x} {y:.2f} Td{fonts.show(usual)} ET\n{''.join(others)}"
