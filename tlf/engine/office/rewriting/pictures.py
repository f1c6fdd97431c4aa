"""Taking a picture's bytes out of its RTF group."""

import re

from tlf.engine.fidelity.embedded import Picture
from tlf.engine.fidelity.rtf.pictures import PictureData

WORD = re.compile(r"\\([a-zA-Z]+)-?\d* ?")


def read_picture(written: list[str]) -> Picture:
    """From the tokens between the group's braces. Its bytes stand outside any inner group."""
    data, depth = PictureData(), 0
    for token in written:
        if word := WORD.match(token):
            data.words.add(word[1])
            if word[1] == "bin" and not depth:
                data.binary += token[word.end() :].encode("latin-1")
        elif token in ("{", "}"):
            depth += 1 if token == "{" else -1
        elif not depth and not token.startswith("\\"):
            data.pieces.append(token)
    return data.examined()
