"""The places and colors of many letters at once.

A long bundle has millions of words. Asked through plain addresses, PDFium writes straight into an array, in a
fraction of the time that a call with checked structures takes.
"""

import ctypes
from collections import deque
from ctypes import c_int, c_void_p
from itertools import repeat
from typing import Any

import numpy as np
import pypdfium2
from pypdfium2 import raw


def _taking_addresses(function: Any, count: int) -> Any:
    """It takes a page's text, a letter's index, and so many places for its answer."""
    return ctypes.cast(function, ctypes.CFUNCTYPE(c_int, c_void_p, c_int, *[c_void_p] * count))


_BOX = _taking_addresses(raw.FPDFText_GetLooseCharBox, 1)
_COLOR = _taking_addresses(raw.FPDFText_GetFillColor, 4)


def _ask(function: Any, text_page: pypdfium2.PdfTextPage, letters: list[int], answers: np.ndarray, count: int) -> None:
    """Fill a row of `answers` for each letter. The function is given the addresses of its first `count` columns."""
    handle = ctypes.cast(text_page.raw, c_void_p).value
    start, row = answers.ctypes.data, answers.shape[1] * answers.itemsize
    columns = [range(start + column * answers.itemsize, start + answers.nbytes, row) for column in range(count)]
    deque(map(function, repeat(handle), letters, *columns), maxlen=0)


def boxes_of(text_page: pypdfium2.PdfTextPage, letters: list[int]) -> np.ndarray:
    """A row for each: left, top, right and bottom, in the page's coordinates."""
    boxes = np.zeros((len(letters), 4), np.float32)
    _ask(_BOX, text_page, letters, boxes, 1)
    return boxes.astype(float)


def colors_of(text_page: pypdfium2.PdfTextPage, letters: list[int]) -> list[int]:
    """As 0xRRGGBB."""
    channels = np.zeros((len(letters), 4), np.uint32)
    _ask(_COLOR, text_page, letters, channels, 4)
    colors: list[int] = (channels @ np.array([1 << 16, 1 << 8, 1, 0])).tolist()
    return colors
