"""Taking a picture's bytes out of its RTF group."""

import re
from dataclasses import replace

from tlf.engine.fidelity.embedded import DAMAGED, UNEXAMINED, Picture, examine

WORD = re.compile(r"\\([a-zA-Z]+)-?\d* ?")
OTHER_FORMATS = {"macpict", "pmmetafile", "wbitmap"}


def read_picture(written: list[str]) -> Picture:
    """From the tokens between the group's braces."""
    words = {word[1] for word in map(WORD.match, written) if word}
    if words & OTHER_FORMATS:
        return UNEXAMINED
    try:
        picture = examine(_content(written))
    except ValueError:
        return DAMAGED
    if "defshp" in words and not picture.fault:
        return replace(picture, is_spacer=True)
    return picture


def _content(written: list[str]) -> bytes:
    """Its bytes stand outside any inner group, as they are or in hexadecimal."""
    pieces, binary, depth = [], b"", 0
    for token in written:
        if token in ("{", "}"):
            depth += 1 if token == "{" else -1
        elif depth:
            continue
        elif not token.startswith("\\"):
            pieces += token.split()
        elif (word := WORD.match(token)) and word[1] == "bin":
            binary += token[word.end() :].encode("latin-1")
    digits = "".join(pieces)
    whole_pairs = len(digits) // 2 * 2
    return binary or bytes.fromhex(digits[:whole_pairs])
