"""The text of a SAS file that is not all UTF-8. SAS cuts a value at so many bytes, even inside a letter."""

import codecs
import re
from collections.abc import Iterable
from dataclasses import dataclass

from submissions.formats.decoding import STRAY_BYTE, byte_of, utf8_letters

# In Windows-1252, the first bytes of common UTF-8 letters are these, in which hardly any word ends.
NO_WORD_ENDS_IN = "ÂÎÏÐÑâïð"
NOT_IN_1252 = re.compile("[\udc81\udc8d\udc8f\udc90\udc9d]")


@dataclass(frozen=True)
class Decoded:
    text: str
    is_cut: bool = False
    is_windows_1252: bool = False


class SasText:
    """Decodes a value in the light of all the file's others."""

    def __init__(self, values: Iterable[bytes]):
        bodies = [_split_tail(value)[0] for value in values]
        self._utf8 = sum(map(_is_mostly_utf8, bodies))
        self._others = sum(map(_has_strays, bodies))

    @property
    def is_utf8(self) -> bool:
        """But for letters that are cut."""
        return self._utf8 > 0 and not self._others

    def decode(self, value: bytes, width: int) -> Decoded:
        """Raises UnicodeDecodeError where it is neither UTF-8 nor Windows-1252."""
        body, tail = _split_tail(value)
        is_cut = bool(tail) and self._is_cut(body, tail, len(value) >= width)
        kept = body if is_cut else value
        text = kept.decode("utf-8", "surrogateescape")
        if self._utf8 >= self._others and NOT_IN_1252.search(text):  # the rest of a letter, as TSVAL1 may begin with
            return Decoded(STRAY_BYTE.sub("", text), is_cut=True)
        if _is_mostly_utf8(kept) or not self._others:
            text, strays = STRAY_BYTE.subn(lambda stray: byte_of(stray).decode("cp1252"), text)
            return Decoded(text, is_cut, is_windows_1252=strays > 0)
        return Decoded(kept.decode("cp1252"), is_cut, is_windows_1252=not kept.isascii())

    def _is_cut(self, body: bytes, tail: bytes, fills_width: bool) -> bool:
        if _is_mostly_utf8(body):
            return True
        if self._others > self._utf8 or _has_strays(body):
            return False
        return (self.is_utf8 and fills_width) or not _ends_a_word(body, tail, fills_width)


def _split_tail(value: bytes) -> tuple[bytes, bytes]:
    """The tail is what could be the start of a UTF-8 letter."""
    decoder = codecs.getincrementaldecoder("utf-8")("ignore")
    decoder.decode(value)
    tail = decoder.getstate()[0]
    return value.removesuffix(tail), tail


def _has_strays(value: bytes) -> bool:
    return bool(STRAY_BYTE.search(value.decode("utf-8", "surrogateescape")))


def _is_mostly_utf8(value: bytes) -> bool:
    """In any other code page too, a pair of bytes is now and then a letter of UTF-8."""
    return utf8_letters(value) >= max(len(STRAY_BYTE.findall(value.decode("utf-8", "surrogateescape"))), 1)


def _ends_a_word(body: bytes, tail: bytes, fills_width: bool) -> bool:
    """Whether it reads well as Windows-1252. Takes café, UMEÅ and Nescafé®; leaves GenÃ, 5 Â and â‰."""
    letter, after = tail[:1].decode("cp1252"), tail[1:].decode("cp1252", "replace")
    if letter in NO_WORD_ENDS_IN or (letter.isupper() and body[-1:].islower()):
        return False
    if letter == "Ã":  # it ends IRMÃ, but also begins every accented letter of Western Europe
        return body[-1:].isupper() and not fills_width
    return not after or (body[-1:].isalpha() and after in "’”»…®™\xa0")
