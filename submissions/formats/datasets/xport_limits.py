"""What version 5 of the transport format allows."""

from collections.abc import Iterator
from typing import NamedTuple

from submissions.formats.datasets.xport_layout import NAME

LABEL_LENGTH = 40
VALUE_LENGTH = 200


class Fault(NamedTuple):
    code: str
    variable: str
    message: str


def naming_faults(name: str, label: str) -> Iterator[Fault]:
    if not NAME.fullmatch(name):
        yield Fault("xpt.name", name, f"{name} is not a SAS name of at most 8 characters.")
    if len(label) > LABEL_LENGTH or not label.isascii():
        yield Fault("xpt.label", name, f"The label of {name} is not ASCII of at most {LABEL_LENGTH} characters.")
