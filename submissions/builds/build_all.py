"""Building all of a study's deliverables that can be built, and are not up to date."""

from collections import defaultdict
from typing import NamedTuple

from django.contrib import messages
from django.contrib.auth.models import User
from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import redirect
from django.views.decorators.http import require_POST

from submissions.builds import control
from submissions.builds.stages import Stage, Standing, standings_of
from submissions.builds.study_folder import study_id
from submissions.engine.findings import Refusal, listed
from submissions.inputs import lock
from submissions.models import Study
from submissions.permissions import Can, UserRequest, allowed

WHY_SKIPPED = {
    Stage.LACKS_FILES: "needs a file ({lacks})",
    Stage.AWAITS_RELEASES: "waits for the release of {lacks}",
    Stage.ONLY_A_PART: "its options ask for a part, which would be a trial",
    Stage.BUILDING: "already being built",
    Stage.HAS_ERRORS: "nothing has changed since the build that has errors",
    Stage.REJECTED: "nothing has changed since the rejection",
    Stage.TO_SEND: "up to date",
    Stage.IN_REVIEW: "up to date",
    Stage.RELEASED: "up to date",
}


class Started(NamedTuple):
    titles: list[str]
    skipped: dict[str, list[str]]  # the others' titles, by the reason


def start_all(study: Study, user: User) -> Started:
    ids = {study.pk: study_id(study)}
    started = Started([], defaultdict(list))
    with transaction.atomic():
        lock(study)  # so that the second of a double click sees what the first started
        for standing in standings_of(study):
            if reason := _why_skipped(standing):
                started.skipped[reason].append(standing.kind.title)
            else:
                control.start(standing.deliverable, user, ids=ids)
                started.titles.append(standing.kind.title)
    return started


def _why_skipped(standing: Standing) -> str:
    return WHY_SKIPPED.get(standing.stage, "").format(lacks=listed(standing.lacks))


@require_POST
@allowed(Can.PROGRAM)
def build_all(request: UserRequest, study: Study) -> HttpResponse:
    try:
        started = start_all(study, request.user)
    except Refusal as refusal:
        messages.error(request, f"Nothing was started. {refusal}")
        return redirect(study)
    said = [f"Started {listed(started.titles)}." if started.titles else "Nothing more was started."]
    said += [f"Skipped {listed(titles)}: {reason}." for reason, titles in started.skipped.items()]
    messages.info(request, " ".join(said))
    return redirect(study)
