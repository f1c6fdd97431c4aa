"""The next step that takes a study towards its release, as the dashboard and the study's page offer it."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

from django.contrib.auth.models import User
from django.urls import reverse

from submissions.builds.names import name_of
from submissions.builds.stages import Stage, Standing, standings_of, titles_of
from submissions.engine.findings import counted, listed
from submissions.kinds.declarations import kinds
from submissions.models import AuditEntry, Study
from submissions.permissions import Can, abilities, visible_studies
from submissions.reviews.waiting import Wait, in_turn, waits

FIRST_FILES = (
    "Start with the SDTM and ADaM datasets, and the financial disclosure form (FDF): the workbook of each site's "
    "investigators. Add the annotated CRF, the outputs, and the programs with their logs as they come."
)
FAULTS = {
    Stage.FAILED: ("See why {title} failed", "Nothing was built. The build's page says why, and what to do."),
    Stage.HAS_ERRORS: ("Mend the errors of {title}", "A build with an error cannot be released."),
    Stage.REJECTED: ("Mend {title}, which was rejected", "The build's page says what must change."),
}


@dataclass(frozen=True)
class Step:
    title: str
    detail: str
    takes: Can | None = None  # none where there is only waiting to do
    button: str = ""
    url: str = ""
    is_post: bool = False
    builds: tuple[int, ...] = ()  # the ids that the button posts
    is_under_way: bool = False
    is_early: bool = False  # it can be taken, but the lead has something to do first


class Advice(NamedTuple):
    step: Step
    is_mine: bool
    offered: list[Step]  # all that the person can take


def advice_for(user: User, study: Study) -> Advice | None:
    """The first step that the person can take; or else the first, which waits for someone else."""
    able = abilities(user, [study])
    steps = list(_steps(user, study))
    if not steps:
        return None
    mine = [step for step in steps if step.takes in able]
    due = [step for step in mine if not step.is_early]
    first = due[0] if due and not steps[0].is_under_way else steps[0]
    return Advice(first, first in mine, mine)


def study_at_hand(user: User) -> Study | None:
    """The one that the person last did something in, or else their newest."""
    studies = visible_studies(user)
    last_entry = AuditEntry.objects.filter(user=user, study__in=studies).order_by("-id").values_list("study").first()
    return (studies.filter(pk=last_entry[0]) if last_entry else studies).order_by("-id").first()


def _steps(user: User, study: Study) -> Iterator[Step]:
    """The most pressing first."""
    standings = standings_of(study)
    reviews = list(waits(study.deliverables.filter(pool_name="")).values())

    def at(*stages: Stage) -> list[Standing]:
        return [standing for standing in standings if standing.stage in stages]

    if building := at(Stage.BUILDING):
        yield Step(f"Building {listed(titles_of(building))}", "You may leave this page meanwhile.", is_under_way=True)
    chores = _chores_before_a_build(study)
    yield from chores
    if to_build := at(Stage.TO_BUILD):
        yield replace(_build(study, to_build), is_early=bool(chores))
    yield from map(_mend, at(*FAULTS))
    if not building and (to_send := at(Stage.TO_SEND)):
        yield _send(study, to_send)
        yield from _read_warnings(to_send)
    if reviews:
        yield _review(user, study, reviews)
    yield from map(_choose_whole, at(Stage.ONLY_A_PART))
    if len(at(Stage.LACKS_FILES, Stage.RELEASED)) == len(standings):
        yield _finish(study, at(Stage.RELEASED), at(Stage.LACKS_FILES))


def _chores_before_a_build(study: Study) -> list[Step]:
    this_study = Study.objects.filter(pk=study.pk)
    chores = (chore for kind in kinds().values() for chore in kind.lead_chores(this_study))
    return [
        Step(chore.step, chore.detail, Can.LEAD, f"Open {chore.title}", chore.url) for chore in chores if chore.step
    ]


def _build(study: Study, standings: list[Standing]) -> Step:
    url = reverse("build-all", args=[study.pk])
    titles = listed(titles_of(standings))
    if all(standing.kind.gathers for standing in standings):
        return Step(f"Build the {titles}", standings[0].kind.summary, Can.PROGRAM, f"Build the {titles}", url, True)
    detail = f"Not yet built from the files as they are now: {titles}."
    return Step(f"Build {counted(len(standings), 'deliverable')}", detail, Can.PROGRAM, "Build all", url, True)


def _mend(standing: Standing) -> Step:
    deliverable = standing.deliverable
    build = deliverable.latest if standing.stage is Stage.FAILED else deliverable.latest_built
    heading, detail = FAULTS[standing.stage]
    title = standing.kind.title
    url = (build or deliverable).get_absolute_url()
    return Step(heading.format(title=title), detail, Can.PROGRAM, f"Open {title}", url)


def _send(study: Study, standings: list[Standing]) -> Step:
    builds = [build for standing in standings if (build := standing.deliverable.latest_built)]
    detail = f"{listed(titles_of(standings))}."
    if warnings := sum(build.warnings for build in builds):
        detail += f" Approval will take a reason for {counted(warnings, 'warning')}."
    detail += " All reviewers are asked; to name some or add a note, open the build."
    return Step(
        f"Send {counted(len(builds), 'build')} for review",
        detail,
        Can.PROGRAM,
        button="Send for review" if len(builds) == 1 else "Send all for review",
        url=reverse("send-all", args=[study.pk]),
        is_post=True,
        builds=tuple(build.pk for build in builds),
    )


def _read_warnings(standings: list[Standing]) -> Iterator[Step]:
    for standing in standings:
        build = standing.deliverable.latest_built
        if build and build.warnings:
            words = f"Read the warnings of {standing.kind.title}"
            yield Step(words, "", Can.PROGRAM, words, f"{build.get_absolute_url()}#findings")


def _review(user: User, study: Study, reviews: list[Wait]) -> Step:
    if mine := in_turn(wait for wait in reviews if user in wait.people):
        detail = f"{listed(name_of(wait.build) for wait in mine)}. Approving a build releases it."
        url = reverse("review", args=[mine[0].build.pk])
        return Step(f"Review {counted(len(mine), 'build')}", detail, Can.REVIEW, "Start the review", url)
    if not all(wait.people for wait in reviews):
        detail = "Nobody can approve what was sent. Add a reviewer, or let people approve the builds that they started."
        return Step("Add a reviewer", detail, Can.LEAD, "Go to Members", reverse("members", args=[study.pk]))
    people = sorted({str(person) for wait in reviews for person in wait.people})
    return Step(f"Wait for the review of {counted(len(reviews), 'build')}", f"Asked: {listed(people)}.")


def _choose_whole(standing: Standing) -> Step:
    title = standing.kind.title
    detail = "Its options ask for a part, and a build of a part cannot be released."
    url = standing.deliverable.get_absolute_url()
    return Step(f"Choose all of the {title}", detail, Can.PROGRAM, f"Options of {title}", url)


def _finish(study: Study, released: list[Standing], lacking: list[Standing]) -> Step:
    """All that the study has the files for is released."""
    needs = " ".join(f"{standing.kind.title} needs a file ({listed(standing.lacks)})." for standing in lacking)
    if not released:
        detail = needs if study.files.exists() else FIRST_FILES
        return Step("Upload the study's files", detail, Can.UPLOAD, "Add files", f"{study.get_absolute_url()}#upload")
    title = "All that can be built is released" if lacking else "Everything is released"
    for standing in released:
        if standing.kind.gathers:
            url = reverse("build-download", args=[standing.deliverable.released_id])
            detail = needs or f"The {standing.kind.title} holds it all, for your publisher."
            return Step(title, detail, Can.READ, f"Download the {standing.kind.title}", url)
    return Step(title, needs, Can.READ, "Download the released files", reverse("released-download", args=[study.pk]))
