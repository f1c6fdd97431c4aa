"""Font files: finding one that has a character, and embedding the glyphs used."""

import hashlib
import io
import os
from collections.abc import Iterator
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Any

import pikepdf
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.cu2quPen import Cu2QuPen
from fontTools.pens.recordingPen import DecomposingRecordingPen
from fontTools.pens.transformPen import TransformPen
from fontTools.pens.ttGlyphPen import TTGlyphPen
from fontTools.ttLib import TTFont
from pikepdf import Dictionary, Name

EM = 2048
FONT_FOLDERS = [
    "/usr/share/fonts",
    "/usr/local/share/fonts",
    "~/.fonts",
    "~/.local/share/fonts",
    "/System/Library/Fonts",
    "/Library/Fonts",
    os.path.join(os.environ.get("WINDIR", "C:/Windows"), "Fonts"),
]
UNFIT = ("bold", "italic", "oblique", "light", "thin", "black", "emoji", "lastresort", "symbol", "unifont")
NO_EMBEDDING = 2


class Face:
    def __init__(self, path: Path, weight: int = 400):
        font = TTFont(path, fontNumber=0, lazy=True)
        self.glyph_names: dict[int, str] = font.getBestCmap() or {}
        if "OS/2" in font and font["OS/2"].fsType & 0xF == NO_EMBEDDING:
            self.glyph_names = {}
        self.glyphs = font.getGlyphSet(location={"wght": weight} if "fvar" in font else None)
        self.scale = EM / font["head"].unitsPerEm

    def width(self, char: str) -> int:
        """In thousandths of the font size."""
        glyph = self.glyphs[self.glyph_names[ord(char)]]
        return int(round(glyph.width * self.scale * 1000 / EM))

    def outline(self, char: str) -> Any:
        recording, pen = DecomposingRecordingPen(self.glyphs), TTGlyphPen(None)
        self.glyphs[self.glyph_names[ord(char)]].draw(recording)
        recording.replay(TransformPen(Cu2QuPen(pen, 1), (self.scale, 0, 0, self.scale, 0, 0)))
        return pen.glyph()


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


def embed(pdf: pikepdf.Pdf, glyphs: list[tuple[str, Face]]) -> pikepdf.Object:
    """One TrueType font of these glyphs, whatever files they come from; the nth has code n + 1."""
    tag = "".join(chr(65 + byte % 26) for byte in hashlib.sha256("".join(c for c, _ in glyphs).encode()).digest()[:6])
    name = Name(f"/{tag}+Module5Text")
    program = _truetype(glyphs)
    descriptor = Dictionary(
        Type=Name.FontDescriptor, FontName=name, Flags=4, FontBBox=[-600, -400, 2000, 1100], ItalicAngle=0,
        Ascent=905, Descent=-212, CapHeight=716, StemV=80, FontFile2=pdf.make_stream(program, Length1=len(program)),
    )  # fmt: skip
    descendant = Dictionary(
        Type=Name.Font, Subtype=Name.CIDFontType2, BaseFont=name, CIDToGIDMap=Name.Identity,
        CIDSystemInfo=Dictionary(Registry="Adobe", Ordering="Identity", Supplement=0),
        FontDescriptor=pdf.make_indirect(descriptor), W=[1, [face.width(char) for char, face in glyphs]],
    )  # fmt: skip
    font = Dictionary(
        Type=Name.Font, Subtype=Name.Type0, BaseFont=name, Encoding=Name("/Identity-H"),
        DescendantFonts=[pdf.make_indirect(descendant)], ToUnicode=pdf.make_stream(_to_unicode(glyphs)),
    )  # fmt: skip
    return pdf.make_indirect(font)


def _truetype(glyphs: list[tuple[str, Face]]) -> bytes:
    outlines = {".notdef": TTGlyphPen(None).glyph()} | {f"g{n}": f.outline(c) for n, (c, f) in enumerate(glyphs)}
    widths = [0, *(round(face.width(char) * EM / 1000) for char, face in glyphs)]
    builder = FontBuilder(EM, isTTF=True)
    builder.updateHead(created=0x7C259DC0, modified=0x7C259DC0)  # 1970, so that equal builds give equal bytes
    builder.setupGlyphOrder(list(outlines))
    builder.setupCharacterMap({ord(char): f"g{n}" for n, (char, _) in enumerate(glyphs)})
    builder.setupGlyf(outlines)
    builder.setupHorizontalMetrics(
        {
            name: (width, getattr(glyph, "xMin", 0))
            for (name, glyph), width in zip(outlines.items(), widths, strict=True)
        }
    )
    builder.setupHorizontalHeader(ascent=1854, descent=-434)
    builder.setupNameTable({"familyName": "Module5Text", "styleName": "Regular"})
    builder.setupOS2(fsType=0)
    builder.setupPost(keepGlyphNames=False)
    file = io.BytesIO()
    builder.save(file)
    return file.getvalue()


def _to_unicode(glyphs: list[tuple[str, Face]]) -> bytes:
    pairs = [f"<{code:04x}> <{char.encode('utf-16-be').hex()}>" for code, (char, _) in enumerate(glyphs, 1)]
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
