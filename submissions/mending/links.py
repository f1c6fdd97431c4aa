"""A finding's links, as one person is offered them."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cache

from submissions.engine.findings import Finding, listed
from submissions.engine.remedies import mend_of
from submissions.kinds.packages import kind_module, kinds_with
from submissions.mending.places import PLACES, Link, Place
from submissions.mending.scene import Scene, Spot
from submissions.models import Study
from submissions.permissions import Can

MOST_OF_A_PLACE = 4
MOST_PEOPLE = 3


@dataclass
class Offer:
    links: list[Link] = field(default_factory=list)
    left_to: list[str] = field(default_factory=list)  # the roles and people who can do what this person cannot


@cache
def places_of(kind: str) -> Mapping[str, Place]:
    return {**PLACES, **(kind_module(kind, "places").PLACES if kind in kinds_with("places") else {})}


def offer(finding: Finding, scene: Scene, pk: int | None = None) -> Offer:
    offered = Offer()
    for link, study in _links(finding, scene, pk):
        people = scene.who_can(link.can, study)
        if scene.user in people:
            offered.links.append(link)
        elif finding.remedy:
            offered.left_to.append(_who(link.can, [str(person) for person in people]))
    offered.links = list({link.url: link for link in offered.links}.values())
    offered.left_to = list(dict.fromkeys(offered.left_to))
    return offered


def _who(can: Can, names: list[str]) -> str:
    return f"{can.who} ({listed(names, MOST_PEOPLE) or 'nobody has that role yet'})"


def _links(finding: Finding, scene: Scene, pk: int | None) -> Iterator[tuple[Link, Study | None]]:
    """Each with the study in which it takes a role, or None for all of them."""
    mend = mend_of(finding, scene.kind)
    if mend is None or mend.nowhere:
        return
    studies = scene.studies_of(finding)
    for study in studies:
        spot = Spot(finding, scene, study, pk)
        links = [link for choices in mend.at for link in _first_found(choices, spot)]
        for link in links or _first_found("overview", spot):
            if link.is_of_deliverable:
                yield link, None
            else:
                yield (replace(link, action=f"{link.action} ({study.name})") if len(studies) > 1 else link), study


def _first_found(choices: str, spot: Spot) -> list[Link]:
    """Of such as "listing | rule:ARM"."""
    for choice in choices.split("|"):
        name, _, argument = choice.strip().partition(":")
        if links := places_of(spot.scene.kind)[name](spot, argument):
            return links[:MOST_OF_A_PLACE]
    return []
