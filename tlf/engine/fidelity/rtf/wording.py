"""Reading what an RTF says, to compare with its PDF. It shares no reading with the renderer."""

from pathlib import Path
from typing import BinaryIO

from submissions.engine.findings import Location
from tlf.engine.fidelity.rtf.markup import stretches
from tlf.engine.fidelity.rtf.reader import Reader
from tlf.engine.fidelity.rtf.words import spell_out, steps_of
from tlf.engine.fidelity.wording import Wording
from tlf.engine.word.damage import cut_off


def read_wording(path: Path, at: Location, lines: int | None = None) -> Wording:
    """With `lines`, only that many rows, paragraphs or pictures are read, and no bitmap is examined."""
    with path.open("rb") as file:
        return wording_of(file, at, lines)


def wording_of(file: BinaryIO, at: Location, lines: int | None = None) -> Wording:
    reader = Reader(at, with_bitmaps=not lines)
    wording = reader.wording
    for stretch in stretches(file):
        if isinstance(stretch, bytes):
            reader.binary(stretch)
            continue
        for markup, text in stretch:
            if reader.to_skip:
                spell_out(reader, markup)
            else:
                for action, argument in steps_of(markup):
                    action(reader, argument)
            if text:
                reader.text(text)
            if lines and max(len(wording.body), len(wording.pictures)) >= lines:
                return wording
    if reader.outer:
        raise cut_off(at)
    reader.body.finish()
    return wording
