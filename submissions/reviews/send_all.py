"""Sending several of a study's builds for review at once. Each is still approved by itself."""

from django.contrib import messages
from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import redirect
from django.views.decorators.http import require_POST

from submissions.builds.names import name_of
from submissions.builds.stages import Stage, standings_of
from submissions.engine.findings import Refusal, counted, listed
from submissions.inputs import lock
from submissions.models import Build, Study
from submissions.permissions import Can, UserRequest, allowed
from submissions.reviews import steps


def ready_to_send(study: Study) -> list[Build]:
    drafts = [standing.deliverable.latest_built for standing in standings_of(study) if standing.stage is Stage.TO_SEND]
    return [build for build in drafts if build]


@require_POST
@allowed(Can.PROGRAM)
def send_all(request: UserRequest, study: Study) -> HttpResponse:
    """Only the builds that the page named, so that nobody sends one that they have not seen."""
    named = set(request.POST.getlist("build"))
    try:
        with transaction.atomic():
            lock(study)  # so that the second of a double click sees what the first sent
            builds = [build for build in ready_to_send(study) if str(build.pk) in named]
            for build in builds:
                steps.send_for_review(build, request.user)
    except Refusal as refusal:
        messages.error(request, f"Nothing was sent. {refusal}")
        return redirect(study)
    if builds:
        messages.success(request, f"Sent for review: {listed(map(name_of, builds))}.")
    in_review = study.deliverables.filter(pool_name="").values_list("in_review", flat=True)
    if left := named - set(map(str, in_review)):
        messages.warning(request, f"Not sent: {counted(len(left), 'build')}, no longer ready since the page was shown.")
    return redirect(study)
