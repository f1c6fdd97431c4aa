"""A paragraph as strips, one for each line, with its borders, shading and keep rules."""

from collections.abc import Iterator

from tlf.engine.rtf.document import Border, Borders, Paragraph, ParagraphFormat, Shading
from tlf.engine.rtf.layout.model import Fill, Line, Paint, Placed, Rule, Strip
from tlf.engine.rtf.layout.paragraphs import is_blank

NO_BORDER = Border()
PLAIN = Borders(), Shading()


def is_painted(format: ParagraphFormat) -> bool:
    return (format.borders, format.shading) != PLAIN


def shares_box(upper: Paragraph | None, lower: Paragraph | None) -> bool:
    """Word draws one box around neighbors with the same borders and indents."""
    if upper is None or lower is None:
        return False
    first, second = upper.format, lower.format
    return (first.borders, first.left, first.right) == (second.borders, second.left, second.right)


def paragraph_strips(
    format: ParagraphFormat, lines: list[Line], room: float, opens_box: bool, closes_box: bool
) -> list[Strip]:
    strips = [Strip(line.height, [Placed(0, 0, line)], is_empty=is_blank(line)) for line in lines]
    first, last = strips[0], strips[-1]
    first.above, first.starts_page = format.before, format.starts_page
    last.below, last.keeps_with_next = format.after, format.keeps_with_next
    for strip in strips[:-1]:
        is_at_an_end = strip is first or strip is strips[-2]
        strip.keeps_with_next = format.keeps_together or (format.controls_widows and is_at_an_end)
    if is_painted(format):
        for strip, line in zip(strips, lines, strict=True):
            top = format.borders.top if opens_box and strip is first else None
            bottom = format.borders.bottom if closes_box and strip is last else None
            _paint(strip, line, format, room, top or NO_BORDER, bottom or NO_BORDER)
    return strips


def _room_for(border: Border) -> float:
    return border.width + border.space if border.style else 0


def _paint(strip: Strip, line: Line, format: ParagraphFormat, room: float, top: Border, bottom: Border) -> None:
    strip.height += _room_for(top) + _room_for(bottom)
    sides = Borders(top, bottom, format.borders.left or NO_BORDER, format.borders.right or NO_BORDER)
    left = format.left + min(format.first, 0) - _room_for(sides.left or NO_BORDER)
    right = room - format.right + _room_for(sides.right or NO_BORDER)
    shapes = tuple(_shapes(left, right, strip.height, sides, format.shading))
    strip.placed = [Placed(0, 0, Paint(shapes)), Placed(0, _room_for(top), line)]


def _shapes(left: float, right: float, height: float, sides: Borders, shading: Shading) -> Iterator[Fill | Rule]:
    if shading.color:
        yield Fill(left, 0, right, height, shading.color)
    if sides.top and sides.top.style:
        yield Rule(left, 0, right, sides.top.width, sides.top)
    if sides.bottom and sides.bottom.style:
        yield Rule(left, height - sides.bottom.width, right, height, sides.bottom)
    if sides.left and sides.left.style:
        yield Rule(left, 0, left + sides.left.width, height, sides.left)
    if sides.right and sides.right.style:
        yield Rule(right - sides.right.width, 0, right, height, sides.right)
