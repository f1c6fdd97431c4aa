"""The places at which the combined TLFs' findings are mended. remedies.toml says which finding has which."""

from collections.abc import Mapping

from django.urls import reverse
from django.utils.text import slugify

from submissions.mending.places import Link, Place, address, files_named, page
from submissions.mending.scene import Spot
from submissions.permissions import Can
from tlf.kind import OUTPUT


def _converted(spot: Spot, _: str) -> list[Link]:
    file = spot.file_now
    if file is None or file.taken_for != OUTPUT.key:
        return []
    return [Link("Look at its pages", reverse("tlf-preview", args=[file.pk]), Can.READ)]


def _row(spot: Spot, _: str) -> list[Link]:
    """A row goes by its file's name, or with no file, by its number. So do the items of `tlf.missing`."""
    if spot.finding.code == "tlf.missing":
        names = list(spot.finding.items)
    else:
        names = [file.name for file in files_named(spot) if file.name in spot.files.in_use]
    return [
        Link(f"Edit the row of {name}", address(spot, "tlf-plan", f"output-{slugify(name)}"), Can.PROGRAM)
        for name in names
    ]


PLACES: Mapping[str, Place] = {
    "converted": _converted,
    "row": _row,
    "order": page("Open Order and titles", "tlf-plan"),
}
