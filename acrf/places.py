"""The places at which the annotated CRF's findings are mended. remedies.toml says which finding has which."""

import re
from collections.abc import Mapping

from django.utils.text import slugify

from acrf.doubtful_pages import pages_in
from submissions.mending.places import Link, Place, address, page
from submissions.mending.scene import Spot
from submissions.permissions import Can

QUOTED = re.compile(r"“([^”]+)”")


def _crf_page(spot: Spot, _: str) -> list[Link]:
    """None once the CRF has been replaced, since the finding counts the pages of the earlier one."""
    if spot.file_as_read is None or spot.file_now != spot.file_as_read:
        return []
    return [
        Link(f"Correct page {number}", address(spot, "acrf-pages", at=number), Can.PROGRAM)
        for number in pages_in(spot.finding)
    ]


def _visit_row(spot: Spot, _: str) -> list[Link]:
    finding = spot.finding
    if finding.code == "acrf.only-in-crf":
        forms = [item.partition(" (page")[0] for item in finding.items]
    else:
        forms = QUOTED.findall(finding.message)[:1] if finding.code == "acrf.heading-without-visit" else []
    return [
        Link(f"Tick the visits of {form}", address(spot, "acrf-visits", f"form-{slugify(form)}"), Can.PROGRAM)
        for form in forms
    ]


PLACES: Mapping[str, Place] = {
    "forms": page("Check the forms", "acrf-pages"),
    "crf-page": _crf_page,
    "visits": page("Check the visits", "acrf-visits"),
    "visit-row": _visit_row,
}
