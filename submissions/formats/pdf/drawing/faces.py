"""Font files: finding one that has a character, and embedding it whole, as FDA asks."""

import io
import os
import re
import zlib
from collections.abc import Iterator
from contextlib import suppress
from functools import cache, cached_property
from importlib.resources import files
from pathlib import Path
from typing import Any

import pikepdf
from fontTools.pens.cu2quPen import Cu2QuPen
from fontTools.pens.recordingPen import DecomposingRecordingPen
from fontTools.pens.transformPen import TransformPen
from fontTools.pens.ttGlyphPen import TTGlyphPen
from fontTools.ttLib import TTFont
from pikepdf import Dictionary, Name

from submissions.engine.text import plain

EM = 2048
FONT_FOLDERS = [
    "/usr/share/fonts",
    "/usr/local/share/fonts",
    "~/.fonts",
    "~/.local/share/fonts",
    "/System/Library/Fonts",
    "/Library/Fonts",
    os.path.join(os.environ.get("WINDIR", "C:/Windows"), "Fonts"),
    "~/Library/Fonts",
    "~/AppData/Local/Microsoft/Windows/Fonts",  # where Windows installs a font for one user
]
UNFIT = ("bold", "italic", "oblique", "light", "thin", "black", "emoji", "lastresort", "symbol", "unifont")
NO_EMBEDDING = 2
BITMAPS_ONLY = 0x200
LAYOUT_TABLES = ("GDEF", "GPOS", "GSUB", "DSIG")  # no PDF reader looks at them
VARIATION_TABLES = ("fvar", "gvar", "avar", "cvar", "HVAR", "VVAR", "MVAR", "STAT")


class Face:
    def __init__(self, path: Path, weight: int = 400):
        self.path, self.weight = path, weight
        self._font = font = TTFont(path, fontNumber=0, lazy=True)
        self.glyph_names: dict[int, str] = (font.getBestCmap() or {}) if _can_be_embedded(font) else {}
        self.glyphs = font.getGlyphSet(location={"wght": weight} if "fvar" in font else None)
        self.scale = EM / font["head"].unitsPerEm
        self.is_truetype = "glyf" in font

    @property
    def name(self) -> str:
        name = re.sub(r"[^A-Za-z0-9-]", "", self._font["name"].getDebugName(6) or self.path.stem) or "Unnamed"
        if "fvar" in self._font:
            return f"{name.partition('-')[0]}-{'Bold' if self.weight >= 700 else 'Regular'}"
        return name

    @cached_property
    def _has_cids(self) -> bool:
        return not self.is_truetype and hasattr(self._font["CFF "].cff.topDictIndex[0], "ROS")

    def code(self, char: str) -> int:
        """What a page calls the character's glyph: its place in the font, or its CID if the font has those."""
        glyph = self.glyph_names[ord(char)]
        return int(glyph.removeprefix("cid") if self._has_cids else self._font.getGlyphID(glyph))

    @cached_property
    def _program(self) -> tuple[bytes, int]:
        """Every glyph of the font, compressed, and its length before that."""
        program = self._font.reader["CFF "] if self._has_cids else _static_font(self.path, self.weight)
        return zlib.compress(program, 3), len(program)

    def descriptor(self, pdf: pikepdf.Pdf) -> pikepdf.Object:
        head, lines = self._font["head"], self._font["hhea"]
        to_thousandths = 1000 / head.unitsPerEm
        descriptor = Dictionary(
            Type=Name.FontDescriptor,
            FontName=Name(f"/{self.name}"),
            Flags=4,
            FontBBox=[round(edge * to_thousandths) for edge in (head.xMin, head.yMin, head.xMax, head.yMax)],
            ItalicAngle=0,
            Ascent=min(round(lines.ascent * to_thousandths), 905),  # no taller than the Arial beside it
            Descent=max(round(lines.descent * to_thousandths), -212),
            CapHeight=716,
            StemV=140 if self.weight >= 700 else 80,
        )
        compressed, length = self._program
        if self.is_truetype:
            descriptor.FontFile2 = pdf.make_stream(compressed, Filter=Name.FlateDecode, Length1=length)
        else:
            kind = Name.CIDFontType0C if self._has_cids else Name.OpenType
            descriptor.FontFile3 = pdf.make_stream(compressed, Filter=Name.FlateDecode, Subtype=kind)
        return pdf.make_indirect(descriptor)

    def width(self, char: str) -> int:
        """In thousandths of the font size."""
        glyph = self.glyphs[self.glyph_names[ord(char)]]
        return int(round(glyph.width * self.scale * 1000 / EM))

    @property
    def reach(self) -> tuple[float, float]:
        """How far a line reaches above and below its baseline, for each point of size, as Word spaces it."""
        lines, em = self._font["hhea"], self._font["head"].unitsPerEm
        windows = self._font.get("OS/2")
        above, below = (windows.usWinAscent, windows.usWinDescent) if windows else (lines.ascent, -lines.descent)
        gap = max(lines.ascent - lines.descent + lines.lineGap - above - below, 0)
        return (above + gap) / em, below / em

    def outline(self, char: str) -> Any:
        recording, pen = DecomposingRecordingPen(self.glyphs), TTGlyphPen(None)
        self.glyphs[self.glyph_names[ord(char)]].draw(recording)
        recording.replay(TransformPen(Cu2QuPen(pen, 1), (self.scale, 0, 0, self.scale, 0, 0)))
        return pen.glyph()


def _can_be_embedded(font: TTFont) -> bool:
    """Its licence allows it, and its outlines are of a kind that PDF takes."""
    rights = font["OS/2"].fsType if "OS/2" in font else 0
    return rights & 0xF != NO_EMBEDDING and not rights & BITMAPS_ONLY and ("glyf" in font or "CFF " in font)


def _static_font(path: Path, weight: int) -> bytes:
    """One font of one weight, where the file is a collection or a variable font."""
    # With the font's own timestamp, equal builds give equal bytes.
    with TTFont(path, fontNumber=0, recalcTimestamp=False, recalcBBoxes=False) as font:
        _drop(font, LAYOUT_TABLES)
        axes = {axis.axisTag: axis for axis in font["fvar"].axes} if "fvar" in font else {}
        if "wght" in axes and axes["wght"].defaultValue != weight:
            from fontTools.varLib.instancer import instantiateVariableFont  # slow to load, and seldom needed

            nearest = min(max(weight, axes["wght"].minValue), axes["wght"].maxValue)
            instantiateVariableFont(font, dict.fromkeys(axes) | {"wght": nearest}, inplace=True)
        _drop(font, VARIATION_TABLES)
        file = io.BytesIO()
        font.save(file)
    return file.getvalue()


def _drop(font: TTFont, tables: tuple[str, ...]) -> None:
    for table in tables:
        if table in font:
            del font[table]


@cache
def _open(path: Path, weight: int = 400) -> Face | None:
    try:
        return Face(path, weight)
    except Exception:  # a machine's font folders hold all sorts, and a font that fails is only passed over
        return None


@cache
def _font_files(configured: str) -> list[Path]:
    """MODULE5_FONTS names the files or folders to use, in place of the machine's own."""
    found: list[Path] = []
    for place in configured.split(os.pathsep) if configured else FONT_FOLDERS:
        folder = Path(place).expanduser()
        if folder.is_file():
            found.append(folder)
            continue
        inside = [file for file in folder.rglob("*") if file.suffix.lower() in (".ttf", ".otf", ".ttc")]
        found += sorted(inside, key=lambda file: (any(word in file.name.lower() for word in UNFIT), str(file)))
    return found


def _faces(bold: bool) -> Iterator[Face | None]:
    # Arimo has Arial's widths and covers Latin, Greek and Cyrillic.
    yield _open(Path(str(files("fontpkg_arimo") / "files" / "Arimo[wght].ttf")), 700 if bold else 400)
    yield from map(_open, _font_files(os.environ.get("MODULE5_FONTS", "")))


def face_for(char: str, bold: bool) -> Face | None:
    return next((face for face in _faces(bold) if face and ord(char) in face.glyph_names), None)


@cache
def _files_by_family(configured: str) -> dict[tuple[str, bool, bool], Path]:
    """Each by its family's plain name, and whether it is bold and italic."""
    found: dict[tuple[str, bool, bool], Path] = {}
    for path in _font_files(configured):
        with suppress(Exception), TTFont(path, fontNumber=0, lazy=True) as font:  # as in _open
            style = font["head"].macStyle
            found.setdefault((plain(font["name"].getDebugName(1)), bool(style & 1), bool(style & 2)), path)
    return found


def installed_face(family: str, bold: bool, italic: bool) -> Face | None:
    """If this machine has it, and it may be embedded."""
    path = _files_by_family(os.environ.get("MODULE5_FONTS", "")).get((plain(family), bold, italic))
    face = _open(path, 700 if bold else 400) if path else None
    return face if face and ord(" ") in face.glyph_names else None


def embed(pdf: pikepdf.Pdf, glyphs: list[tuple[str, Face]], descriptor: pikepdf.Object | None = None) -> pikepdf.Object:
    """A font that shows these characters of one face by their `code`. With `descriptor`, the face is there already."""
    [face] = {face for _, face in glyphs}
    name = Name(f"/{face.name}")
    widths = sorted((face.code(char), [face.width(char)]) for char, _ in glyphs)
    descendant = Dictionary(
        Type=Name.Font,
        Subtype=Name.CIDFontType2 if face.is_truetype else Name.CIDFontType0,
        BaseFont=name,
        CIDSystemInfo=Dictionary(Registry="Adobe", Ordering="Identity", Supplement=0),
        FontDescriptor=face.descriptor(pdf) if descriptor is None else descriptor,
        W=[item for code_and_width in widths for item in code_and_width],
    )
    if face.is_truetype:
        descendant.CIDToGIDMap = Name.Identity
    font = Dictionary(
        Type=Name.Font,
        Subtype=Name.Type0,
        BaseFont=name,
        Encoding=Name("/Identity-H"),
        DescendantFonts=[pdf.make_indirect(descendant)],
        ToUnicode=pdf.make_stream(_to_unicode(glyphs)),
    )
    return pdf.make_indirect(font)


def _to_unicode(glyphs: list[tuple[str, Face]]) -> bytes:
    pairs = [f"<{face.code(char):04x}> <{char.encode('utf-16-be').hex()}>" for char, face in glyphs]
    runs = (pairs[start : start + 100] for start in range(0, len(pairs), 100))
    lines = [
        "/CIDInit /ProcSet findresource begin 12 dict begin begincmap",
        "/CIDSystemInfo << /Registry (Adobe) /Ordering (UCS) /Supplement 0 >> def",
        "/CMapName /Adobe-Identity-UCS def /CMapType 2 def",
        "1 begincodespacerange <0000><ffff> endcodespacerange",
        *("\n".join([f"{len(run)} beginbfchar", *run, "endbfchar"]) for run in runs),
        "endcmap CMapName currentdict /CMap defineresource pop end end",
    ]
    return "\n".join(lines).encode()
