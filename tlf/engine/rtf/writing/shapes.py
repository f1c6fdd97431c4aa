"""Shading and rules as PDF operators. The origin is the top left of what they belong to."""

from tlf.engine.rtf.document import Color
from tlf.engine.rtf.layout.model import Fill, Rule

BLACK = 0, 0, 0
# In widths of the pen, which counts as half a point at least.
DASHES = {"dotted": (1, 1), "dashed": (5, 3), "dash-dot": (5, 2, 1, 2), "dash-dot-dot": (5, 2, 1, 2, 1, 2)}


def number(length: float) -> str:
    return f"{length:.2f}".rstrip("0").rstrip(".")


def rgb(color: Color | None) -> str:
    return " ".join(f"{part / 255:.3g}" for part in color or BLACK)


def _box(left: float, top: float, right: float, bottom: float) -> str:
    return f"{number(left)} {number(-bottom)} {number(right - left)} {number(bottom - top)} re "


def drawn_shape(shape: Fill | Rule) -> str:
    left, top, right, bottom = shape.left, shape.top, shape.right, shape.bottom
    if isinstance(shape, Fill):
        return f"{rgb(shape.color)} rg {_box(left, top, right, bottom)}f\n"
    border = shape.border
    is_across = right - left >= bottom - top
    if border.style in DASHES:
        return _dashed(shape, is_across)
    if border.style != "double":
        boxes = _box(left, top, right, bottom)
    elif is_across:
        pen = (bottom - top) / 3
        boxes = _box(left, top, right, top + pen) + _box(left, bottom - pen, right, bottom)
    else:
        pen = (right - left) / 3
        boxes = _box(left, top, left + pen, bottom) + _box(right - pen, top, right, bottom)
    return f"{rgb(border.color)} rg {boxes}f\n"


def _dashed(rule: Rule, is_across: bool) -> str:
    middle_x, middle_y = (rule.left + rule.right) / 2, (rule.top + rule.bottom) / 2
    ends = (rule.left, -middle_y, rule.right, -middle_y) if is_across else (middle_x, -rule.top, middle_x, -rule.bottom)
    pen = rule.bottom - rule.top if is_across else rule.right - rule.left
    dashes = " ".join(number(length * max(pen, 0.5)) for length in DASHES[rule.border.style])
    path = "{} {} m {} {} l".format(*map(number, ends))
    return f"{rgb(rule.border.color)} RG {number(pen)} w[{dashes}]0 d {path} S\n"
