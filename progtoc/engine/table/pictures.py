"""Which of a program's pictures are outputs of their own."""

import re

from progtoc.engine.programs.files import Program

# How SAS takes a picture into a document: preimage="km.png", or image(file="km.png").
PLACED = re.compile(r"""image\s*(?:\(\s*file\s*)?[=:]\s*["']+([^"'\n]++)""", re.I)


def lone_pictures(program: Program, among: list[str]) -> list[str]:
    """Those that were drawn outside any document, and that none takes in later."""
    pictures = [picture for picture in among if picture in program.facts.lone_pictures]
    if not pictures or program.language != "SAS":
        return pictures
    placed = tuple(path.casefold() for path in PLACED.findall(program.lines.text))
    return [picture for picture in pictures if not any(path.endswith(picture.casefold()) for path in placed)]
