"""The headers of a transport file of version 5, as SAS's paper TS-140 lays them out."""

import re
import struct
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

from submissions.formats.datasets.xport_cards import CARD, HEADER, VARIABLE_COUNT

NAME = re.compile(r"[A-Z_][A-Z0-9_]{0,7}")
MONTHS = ["JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC"]
# Type, length, number, name and label; the format's name, width, decimals and side; the informat; the place.
DESCRIPTION = struct.Struct(">H2xHH8s40s8sHHH2x8s4xI52x")
NUMBER, TEXT = 1, 2
FIRST_CARDS = 8  # before the variables' descriptions
DATASET_NAME = slice(5 * CARD + 8, 5 * CARD + 16)
DATASET_LABEL = slice(6 * CARD + 32, 6 * CARD + 72)


class StoredVariable(NamedTuple):
    name: str
    label: str
    is_text: bool
    length: int  # bytes
    format_name: str = ""
    format_width: int = 0
    format_decimals: int = 0

    @property
    def sas_format(self) -> str:
        """As DATE9. or 8.2, or nothing."""
        if self.format_decimals:
            return f"{self.format_name}{self.format_width}.{self.format_decimals}"
        written = f"{self.format_name}{self.format_width or ''}"
        return f"{written}." if written else ""


class Header(NamedTuple):
    """Names are in capitals. Labels have a letter for each byte, since the file states no encoding."""

    name: str
    label: str
    variables: dict[str, StoredVariable]  # in the file's order


def header_bytes(header: Header, stamp: datetime) -> bytes:
    """All that comes before the first record."""
    moment = f"{stamp:%d}{MONTHS[stamp.month - 1]}{stamp.year % 100:02}:{stamp:%H:%M:%S}"
    origin = f"{'6.06':8}{'bsd4.2':32}{moment}"  # a release of SAS and its system, which readers pass over
    library, member, descriptor, variables, records = _marks(len(header.variables))
    cards = [
        library,
        f"SAS     SAS     SASLIB  {origin}".encode(),
        moment.encode(),
        member,
        descriptor,
        f"SAS     {header.name:8}SASDATA {origin}".encode(),
        f"{moment:32}{header.label}".encode(),
        variables,
        _descriptions(header),
        records,
    ]
    return b"".join(card + padding(len(card)) for card in cards)


def padding(size: int) -> bytes:
    """The blanks that fill the last card."""
    return b" " * (-size % CARD)


def _marks(variables: int) -> list[bytes]:
    """The cards that begin each part."""
    numbers = {"MEMBER": f"160{DESCRIPTION.size:010}", "NAMESTR": f"{variables}{'0' * 20}"}
    parts = ["LIBRARY", "MEMBER", "DSCRPTR", "NAMESTR", "OBS"]
    return [HEADER + f"{part:8}HEADER RECORD!!!!!!!{numbers.get(part, ''):0>30}  ".encode() for part in parts]


def _descriptions(header: Header) -> bytes:
    descriptions, place = [], 0
    for number, variable in enumerate(header.variables.values(), 1):
        kind, is_aligned_right = (TEXT, False) if variable.is_text else (NUMBER, True)
        names = variable.name.ljust(8).encode(), variable.label.ljust(40).encode()
        sas_format = variable.format_name.ljust(8).encode(), variable.format_width, variable.format_decimals
        descriptions.append(
            DESCRIPTION.pack(kind, variable.length, number, *names, *sas_format, is_aligned_right, b" " * 8, place)
        )
        place += variable.length
    return b"".join(descriptions)


def plain_header(path: Path) -> Header | None:
    """None unless it is of version 5, in ASCII, and in no way out of the ordinary. The library reads the others."""
    with path.open("rb") as file:
        first = file.read(FIRST_CARDS * CARD)
        count = first[-CARD:][VARIABLE_COUNT]
        if not count.isdigit():
            return None
        size = int(count) * DESCRIPTION.size
        descriptions = file.read(size)
        last = file.read(len(padding(size)) + CARD)[len(padding(size)) :]
    if [*(first[card * CARD :][:CARD] for card in (0, 3, 4, 7)), last] != _marks(int(count)):
        return None
    try:
        variables = {variable.name: variable for variable in map(_variable, DESCRIPTION.iter_unpack(descriptions))}
        header = Header(_text(first[DATASET_NAME]).upper(), _text(first[DATASET_LABEL]), variables)
    except ValueError:
        return None
    return header if 0 < len(variables) == int(count) else None


def _variable(description: tuple[int, int, int, bytes, bytes, bytes, int, int, int, bytes, int]) -> StoredVariable:
    kind, length, _, name, label, format_name, width, decimals, _, informat, _ = description
    _text(informat)
    if kind not in (NUMBER, TEXT) or not NAME.fullmatch(_text(name)) or not length:
        raise ValueError("No ordinary variable")
    return StoredVariable(_text(name), _text(label), kind == TEXT, length, _text(format_name), width, decimals)


def _text(stored: bytes) -> str:
    text = stored.rstrip(b" \x00").decode("ascii")
    if not text.isprintable():
        raise ValueError("No ordinary text")
    return text
