"""How single letters of a page are drawn. A large bundle asks this a million times."""

import ctypes
import math
import re
from functools import lru_cache
from typing import Any, NamedTuple

import pypdfium2
from pypdfium2 import raw

BOLD = re.compile(rb"bold|black|heavy|demi", re.I)
BOLD_WEIGHT = 690
NAME_ROOM = 128  # bytes


def _unchecked(function: Any) -> Any:
    """The same function of PDFium's. Checking the types of its arguments would take longer than it does itself."""
    twin = ctypes.cast(function, type(function))
    twin.restype = function.restype
    return twin


_get_matrix = _unchecked(raw.FPDFText_GetMatrix)
_get_font_size = _unchecked(raw.FPDFText_GetFontSize)
_get_font_name = _unchecked(raw.FPDFText_GetFontInfo)
_get_font_weight = _unchecked(raw.FPDFText_GetFontWeight)
_get_origin = _unchecked(raw.FPDFText_GetCharOrigin)
_get_box = _unchecked(raw.FPDFText_GetCharBox)


class Type(NamedTuple):
    size: float
    quarter: int  # turns of the text, anticlockwise


class Letters:
    """An index is a character's place in the page's text. One past the end is taken as the last."""

    def __init__(self, text: pypdfium2.PdfTextPage):
        self._handle, self._last = text.raw, text.count_chars() - 1
        # PDFium writes its answers into these.
        self._matrix, self._name = raw.FS_MATRIX(), ctypes.create_string_buffer(NAME_ROOM)
        self._numbers = [ctypes.c_double() for _ in range(4)]
        self._to_matrix = ctypes.byref(self._matrix)
        self._to_numbers = [ctypes.byref(number) for number in self._numbers]
        self._name_room = ctypes.c_ulong(NAME_ROOM)

    def types(self, indexes: list[int]) -> list[Type]:
        handle, matrix, to_matrix = self._handle, self._matrix, self._to_matrix
        types = []
        for index in self._within(indexes):
            _get_matrix(handle, index, to_matrix)
            types.append(_type_of(_get_font_size(handle, index), matrix.a, matrix.b, matrix.c, matrix.d))
        return types

    def origins(self, indexes: list[int]) -> list[tuple[float, float]]:
        x, y = self._numbers[:2]
        to_x, to_y = self._to_numbers[:2]
        origins = []
        for index in self._within(indexes):
            _get_origin(self._handle, index, to_x, to_y)
            origins.append((x.value, y.value))
        return origins

    def are_bold(self, indexes: list[int]) -> list[bool]:
        handle, name = self._handle, self._name
        bold = []
        for index in self._within(indexes):
            _get_font_name(handle, index, name, self._name_room, None)
            bold.append(_is_named_bold(name.value) or _get_font_weight(handle, index) >= BOLD_WEIGHT)
        return bold

    def edges(self, indexes: list[int], is_sideways: bool) -> list[float]:
        """Two for each: its left and right, or its bottom and top."""
        low, high = self._numbers[2:] if is_sideways else self._numbers[:2]
        to_left, to_right, to_bottom, to_top = self._to_numbers
        edges: list[float] = []
        for index in self._within(indexes):
            _get_box(self._handle, index, to_left, to_right, to_bottom, to_top)
            edges += low.value, high.value
        return edges

    def _within(self, indexes: list[int]) -> list[int]:
        """They are in order."""
        return [min(index, self._last) for index in indexes] if indexes and indexes[-1] > self._last else indexes


@lru_cache
def _type_of(font_size: float, a: float, b: float, c: float, d: float) -> Type:
    return Type(round(abs(font_size * math.hypot(c, d)), 1), round(math.atan2(b, a) / (math.pi / 2)) % 4)


@lru_cache
def _is_named_bold(font_name: bytes) -> bool:
    return bool(BOLD.search(font_name))
