"""The words that describe a border or a shading, which paragraphs, cells and rows share."""

from tlf.engine.rtf.document import Border, Borders, Shading
from tlf.engine.rtf.reading.tables import Tables
from tlf.engine.rtf.reading.tokens import Word

TWIPS = 20  # in a point
FARTHEST = 1584  # points: Word's largest page
THICKEST = 12.75  # points
SIDES = {"t": "top", "b": "bottom", "l": "left", "r": "right"}
STYLES = {
    "brdrs": "single", "brdrhair": "single", "brdrth": "thick", "brdrdb": "double", "brdrdot": "dotted",
    "brdrdash": "dashed", "brdrdashsm": "dashed", "brdrdashd": "dash-dot", "brdrdashdd": "dash-dot-dot",
    "brdrnone": "", "brdrnil": "", "brdrtbl": "",
}  # fmt: skip
DESCRIPTIONS = {*STYLES, "brdrw", "brdrcf", "brsp"}
PARAGRAPH_SIDES = {f"brdr{letter}": (side,) for letter, side in SIDES.items()} | {"box": tuple(SIDES.values())}
CELL_SIDES = {f"clbrdr{letter}": (side,) for letter, side in SIDES.items()}
ROW_SIDES = {f"trbrdr{letter}": (side,) for letter, side in SIDES.items()} | {"trbrdrv": ("between",), "trbrdrh": ()}
SELECTIONS = {*PARAGRAPH_SIDES, *CELL_SIDES, *ROW_SIDES}


def points(word: Word) -> float:
    return min(max((word.number or 0) / TWIPS, -FARTHEST), FARTHEST)


def cleared(borders: Borders, sides: tuple[str, ...]) -> Borders:
    """A side that is named has no line until a style follows."""
    return borders._replace(**dict.fromkeys(sides, Border()))


def described(borders: Borders, sides: tuple[str, ...], word: Word, tables: Tables) -> Borders:
    return borders._replace(**{side: _changed(getattr(borders, side) or Border(), word, tables) for side in sides})


def _changed(border: Border, word: Word, tables: Tables) -> Border:
    if word.name == "brdrw":
        return border._replace(pen=min(max(points(word), 0), THICKEST))
    if word.name == "brdrcf":
        return border._replace(color=tables.color(word.number or 0))
    if word.name == "brsp":
        return border._replace(space=max(points(word), 0))
    return border._replace(style=STYLES[word.name])


def shaded(shading: Shading, word: Word, tables: Tables) -> Shading:
    number = word.number or 0
    if word.name.endswith("cbpat"):
        return shading._replace(ground=tables.color(number))
    if word.name.endswith("cfpat"):
        return shading._replace(ink=tables.color(number))
    return shading._replace(share=min(max(number / 10_000, 0), 1))
