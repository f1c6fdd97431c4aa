"""The places at which the program contents' findings are mended. remedies.toml says which finding has which."""

from collections.abc import Mapping

from django.utils.text import slugify

from progtoc.kind import PROGRAM
from submissions.mending.places import Link, Place, address, files_named, page
from submissions.mending.scene import Spot
from submissions.permissions import Can


def _programs(spot: Spot) -> list[str]:
    return [file.name for file in files_named(spot) if file.taken_for == PROGRAM.key and file.name in spot.files.in_use]


def _rows(spot: Spot, _: str) -> list[Link]:
    return [
        Link(f"Edit {name} in the table", address(spot, "progtoc-table", program=name), Can.PROGRAM)
        for name in _programs(spot)
    ]


def _log_row(spot: Spot, _: str) -> list[Link]:
    return [
        Link(f"Choose the log of {name}", address(spot, "progtoc-logs", f"program-{slugify(name)}"), Can.PROGRAM)
        for name in _programs(spot)
    ]


PLACES: Mapping[str, Place] = {
    "rows": _rows,
    "table": page("Open the table", "progtoc-table"),
    "log-row": _log_row,
    "logs": page("Pair programs with logs", "progtoc-logs"),
}
