"""What a reader does with uploaded files: it tells what each is for, and what can be said of it."""

import time
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from submissions.engine.findings import Findings, Refusal
from submissions.engine.runs import Source
from submissions.formats.archives import read_bytes
from submissions.kinds.declarations import file_uses
from submissions.kinds.recognition import DATASET, Description, Probe
from submissions.readers.pool import report

TURN_SECONDS = 0.5  # after which the reader is the next person's


@dataclass(frozen=True)
class Look:
    """A file, and what is known of it so far."""

    source: Source
    folder: str
    taken_for: str | None = None  # None until it is recognized; blank for a file of no use
    dataset: str = ""
    description: Description = Description()
    problem: str = ""


class Reached(NamedTuple):
    """How far a turn has come, reported as its stage: should the reader die, this tells over which file."""

    place: int
    taken_for: str = ""
    dataset: str = ""

    def __str__(self) -> str:
        return f"{self.place}:{self.taken_for}:{self.dataset}"

    @classmethod
    def parse(cls, stage: str) -> "Reached":
        place, taken_for, dataset = stage.split(":", 2)
        return cls(int(place), taken_for, dataset)


def look_for_a_turn(looks: list[Look], settings: dict[str, Any]) -> list[Look]:
    """The first few, filled in. One that has a problem already is not opened again."""
    began = time.monotonic()
    finished = []
    for place, look in enumerate(looks):
        finished.append(look if look.problem else _look_at(look, place, settings))
        if time.monotonic() - began > TURN_SECONDS:
            break
    return finished


def _look_at(look: Look, place: int, settings: dict[str, Any]) -> Look:
    report(str(Reached(place, look.taken_for or "", look.dataset)), 0)
    probe = Probe(look.source, look.folder, settings)
    try:
        taken_for = _recognize(probe) if look.taken_for is None else look.taken_for
        dataset = (look.dataset or _dataset_name(look.source)) if taken_for == DATASET.key else ""
        look = replace(look, taken_for=taken_for, dataset=dataset)
        report(str(Reached(place, taken_for, dataset)), 0)
        return replace(look, description=_describe(probe, taken_for))
    except Refusal as refusal:
        return replace(look, problem=str(refusal))


def _recognize(probe: Probe) -> str:
    return next((use.key for use in file_uses().values() if use.fits(probe)), "")


def _dataset_name(source: Source) -> str:
    from submissions.formats.datasets.reader import dataset_name

    return dataset_name(source)


def _describe(probe: Probe, taken_for: str) -> Description:
    """Raises Refusal for a broken file."""
    from submissions.formats.spreadsheets import reader as spreadsheets

    if use := file_uses().get(taken_for):
        return use.describe(probe)
    read_bytes(probe.source, 1)  # to say that it is empty
    if probe.suffix in spreadsheets.SUFFIXES and not probe.sheets:
        spreadsheets.read_sheets(probe.source, Findings())  # to say why it was not recognized
    return Description()
