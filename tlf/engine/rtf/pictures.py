"""Taking a picture's bytes out of its RTF group."""

import re
from dataclasses import replace

from tlf.engine.fidelity.embedded import DAMAGED, UNEXAMINED, Picture, examine

WORD = re.compile(r"\\([a-zA-Z]+)-?\d* ?")
OTHER_FORMATS = {"macpict", "pmmetafile", "wbitmap"}


def read_picture(written: list[str]) -> Picture:
    """From the tokens between the group's braces."""
    digits, words, binary, depth = [], set(), b"", 0
    for token in written:
        if token in ("{", "}"):
            depth += 1 if token == "{" else -1
        elif word := WORD.match(token):
            words.add(word[1])
            binary += token[word.end() :].encode("latin-1") if word[1] == "bin" and not depth else b""
        elif not depth and not token.startswith("\\"):
            digits += token.split()
    if words & OTHER_FORMATS:
        return UNEXAMINED
    try:
        text = "".join(digits)
        picture = examine(binary or bytes.fromhex(text[: len(text) // 2 * 2]))
    except ValueError:
        return DAMAGED
    return replace(picture, is_spacer=True) if "defshp" in words and not picture.fault else picture
