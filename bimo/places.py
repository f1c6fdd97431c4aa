"""The places at which the BIMO package's findings are mended. remedies.toml says which finding has which."""

import re
from collections.abc import Mapping

from bimo import uses
from bimo.workspace import DETAILS
from submissions.mending.places import Link, Place, address, page
from submissions.mending.scene import Spot
from submissions.permissions import Can

COUNT = re.compile(r"\b(SAFPOP|EFFPOP|SCREEN|DISCSTUD|DISCTRT|DEATH|NSAE|SAE|IMPDEV|NOIMPDEV|PROTVIOL)\b")
LISTING = re.compile(r"\b[Ll]isting ([a-z]\.[\d.]*\d)")
NUMBERED = re.compile(r"([a-z]\.[\d.]*\d) ")
# Takes "Site 0107: Ito", "Site 0107's ZIP code", "Site US 12 has no" and "site 0107 (phone)".
SITE = re.compile(r"(?:^|: |of )[Ss]ite (.+?)(?:[:,]|'s | \(| (?:has|is|gives|on) |$)")


def _row(spot: Spot, sheet: str, name: str, action: str) -> Link:
    return Link(action, address(spot, "bimo-spec-find", sheet=sheet, name=name), Can.PROGRAM)


def _spec_cell(spot: Spot, _: str) -> list[Link]:
    file, at = spot.file_as_read, spot.finding.location
    if file is None or file.taken_for not in (uses.SPEC.key, uses.LIST_OF_TABLES.key) or not at.cell:
        return []
    url = address(spot, "bimo-spec-find", file=file.pk, tab=at.sheet, cell=at.cell)
    return [Link("Edit this row of the spec", url, Can.PROGRAM)]


def _spec(spot: Spot, sheet: str) -> list[Link]:
    return [Link(f"Open Spec > {sheet}", address(spot, "bimo-spec", sheet=sheet), Can.PROGRAM)]


def _rule(spot: Spot, variable: str) -> list[Link]:
    """That of the variable given, or of clinsite's variable at which the finding stands, or of the counts it names."""
    finding = spot.finding
    of_clinsite = "" if spot.file_as_read else finding.location.variable
    named = COUNT.findall(finding.remedy) or COUNT.findall(finding.message)
    names = [variable or of_clinsite] if variable or of_clinsite else dict.fromkeys(named)
    return [_row(spot, "Clinsite", name, f"Edit the rule for {name}") for name in names]


def _listing(spot: Spot, _: str) -> list[Link]:
    in_items = [found[1] for found in map(NUMBERED.match, spot.finding.items) if found]
    numbers = LISTING.findall(spot.finding.message)[:1] or in_items
    return [_row(spot, "Listings", number, f"Edit listing {number}") for number in numbers]


def _details(spot: Spot, _: str) -> list[Link]:
    """At the field of the first variable that is named."""
    words = [*spot.finding.items, *re.findall(r"\w+", spot.finding.message)]
    anchor = next((f"id_{DETAILS[word]}" for word in words if word in DETAILS), "")
    return [Link("Edit the study's details", address(spot, "study-details", anchor), Can.LEAD)]


def _site(spot: Spot, _: str) -> list[Link]:
    finding = spot.finding
    if finding.code == "fdf.site-missing":
        sites = list(finding.items)
    else:
        sites = [found[1] for found in map(SITE.search, [finding.message, *finding.items]) if found]
    return [
        Link(f"Correct site {site}", address(spot, "bimo-fdf", f"site-{site}"), Can.LEAD)
        for site in dict.fromkeys(sites)
    ]


PLACES: Mapping[str, Place] = {
    "spec": _spec,
    "spec-cell": _spec_cell,
    "rule": _rule,
    "listing": _listing,
    "new-endpoint": page("Add an endpoint", "bimo-spec-row", sheet="Endpoints"),
    "new-listing": page("Add a listing", "bimo-spec-row", sheet="Listings"),
    "new-entity": page("Add an entity", "bimo-entities", Can.UPLOAD),
    "details": _details,
    "site": _site,
    "fdf": page("Open Financial disclosure", "bimo-fdf", Can.LEAD),
    "fdf-columns": page("Say what the columns hold", "bimo-fdf", Can.LEAD, "fdf-columns"),
}
