"""How far each of a study's deliverables has come on its way to a release."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import Enum, auto

from submissions.inputs import current_files
from submissions.kinds.declarations import Kind, kinds
from submissions.models import Build, Deliverable, Study


class Stage(Enum):
    LACKS_FILES = auto()
    AWAITS_RELEASES = auto()  # of the deliverables that it is made of
    ONLY_A_PART = auto()  # by its options, so that a build would be a trial
    TO_BUILD = auto()
    BUILDING = auto()
    FAILED = auto()
    HAS_ERRORS = auto()
    REJECTED = auto()
    TO_SEND = auto()
    IN_REVIEW = auto()
    RELEASED = auto()


STAGE_BY_REVIEW: dict[str, Stage] = {
    Build.Review.DRAFT: Stage.TO_SEND,
    Build.Review.IN_REVIEW: Stage.IN_REVIEW,
    Build.Review.REJECTED: Stage.REJECTED,
    Build.Review.RELEASED: Stage.RELEASED,
}


@dataclass(frozen=True)
class Standing:
    deliverable: Deliverable
    stage: Stage
    lacks: list[str]  # the files, or the releases, without which it is not built

    @property
    def kind(self) -> Kind:
        return kinds()[self.deliverable.kind]


def standings_of(study: Study) -> list[Standing]:
    """Of its own deliverables, and not its pools. The number of queries is fixed."""
    files = current_files(study)
    deliverables = study.deliverables.filter(pool_name="", kind__in=kinds())
    builds = ["latest", "latest_built", "released"]
    standings = []
    for deliverable in deliverables.select_related(*builds).defer(*(f"{build}__inputs" for build in builds)):
        needs = kinds()[deliverable.kind].needs(files)
        lacks = [need.label for need in needs if need.is_required and not need.is_met]
        standings.append(Standing(deliverable, _stage(deliverable, lacks_files=bool(lacks)), lacks))
    unreleased = titles_of(filter(_is_awaited, standings))
    return [_held_back(standing, unreleased) for standing in standings]


def titles_of(standings: Iterable[Standing]) -> list[str]:
    return [standing.kind.title for standing in standings]


def _stage(deliverable: Deliverable, lacks_files: bool) -> Stage:
    latest, built = deliverable.latest, deliverable.latest_built
    is_latest_current = latest is not None and latest.fingerprint == deliverable.fingerprint
    if latest and latest.is_active and is_latest_current:
        return Stage.BUILDING
    if built and not deliverable.is_out_of_date:
        return Stage.HAS_ERRORS if built.errors else STAGE_BY_REVIEW.get(built.review, Stage.TO_BUILD)
    if lacks_files:
        return Stage.LACKS_FILES
    if kinds()[deliverable.kind].is_part(deliverable.options):
        return Stage.ONLY_A_PART
    if latest and latest.status == Build.Status.FAILED and is_latest_current:
        return Stage.FAILED
    return Stage.TO_BUILD


def _is_awaited(standing: Standing) -> bool:
    """One that the study has no files for is not waited for."""
    if standing.kind.gathers or standing.stage is Stage.LACKS_FILES:
        return False
    released = standing.deliverable.released
    return released is None or released.fingerprint != standing.deliverable.fingerprint


def _held_back(standing: Standing, unreleased: list[str]) -> Standing:
    """Each of those releases would put a build of the kind that gathers them out of date."""
    if standing.kind.gathers and unreleased and standing.stage in (Stage.TO_BUILD, Stage.FAILED, Stage.TO_SEND):
        return Standing(standing.deliverable, Stage.AWAITS_RELEASES, unreleased)
    return standing
