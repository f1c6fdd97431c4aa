"""The pages of a deliverable and of its builds, and their downloads."""

from typing import Any

from django import forms
from django.contrib import messages
from django.core.paginator import Paginator
from django.http import FileResponse, Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from submissions import audit
from submissions.builds import control
from submissions.builds.changes import files_lost
from submissions.builds.reviewable import why_not_reviewable
from submissions.corrections.conflicts import Shown, fields_of, overtaken
from submissions.downloads import stored_download, zip_download
from submissions.engine.findings import Refusal, findings_json
from submissions.engine.runs import Use
from submissions.engine.text import slug
from submissions.inputs import change_options, changing, current_files, options_of
from submissions.kinds.declarations import are_met, kinds
from submissions.models import Build, Deliverable, Output
from submissions.permissions import Can, UserRequest, allowed

BUILDS_PER_PAGE = 20


def about(deliverable: Deliverable) -> dict[str, Any]:
    """What the frame of a deliverable's or a build's page shows."""
    studies = list(deliverable.studies.all())
    study = None if deliverable.pool_name else studies[0]
    return {"deliverable": deliverable, "kind": kinds()[deliverable.kind], "studies": studies, "study": study}


@allowed(Can.READ, to_change=Can.PROGRAM)
def deliverable_page(request: UserRequest, deliverable: Deliverable) -> HttpResponse:
    kind = kinds()[deliverable.kind]
    trial_form = kind.trial_form() if kind.trial_form else None
    if request.method != "POST":
        return _deliverable(request, deliverable, kind.options_form(initial=options_of(deliverable)), trial_form)
    with changing(*deliverable.studies.all()):
        deliverable.refresh_from_db()
        retyped = overtaken(request, _options_shown(deliverable), needs_state=False)
        form = kind.options_form(retyped or request.POST, initial=options_of(deliverable))
        if retyped is None and form.is_valid():
            change_options(deliverable, request.user, form)
            messages.success(request, "Options saved. They apply from the next build.")
            return redirect(deliverable)
    return _deliverable(request, deliverable, form, trial_form)


def _options_shown(deliverable: Deliverable) -> Shown:
    return Shown(fields_of(kinds()[deliverable.kind].options_form(initial=options_of(deliverable))))


def _deliverable(
    request: HttpRequest, deliverable: Deliverable, form: forms.Form, trial_form: forms.Form | None
) -> HttpResponse:
    context = about(deliverable)
    kind = context["kind"]
    builds = deliverable.builds.select_related("started_by").defer("inputs")
    needs = [(study, kind.needs_shown(current_files(study))) for study in context["studies"]]
    context |= {
        "form": form,
        "state": _options_shown(deliverable).state,
        "trial_form": trial_form,
        "needs": needs,
        "is_ready": all(are_met(study_needs) for _study, study_needs in needs),
        "builds": Paginator(builds, BUILDS_PER_PAGE).get_page(request.GET.get("page")),
    }
    return render(request, "builds/deliverable.html", context)


@require_POST
@allowed(Can.PROGRAM)
def start(request: UserRequest, deliverable: Deliverable) -> HttpResponse:
    trial = None
    form_class = kinds()[deliverable.kind].trial_form
    if "trial" in request.POST and form_class:
        form = form_class(request.POST)
        if not form.is_valid():
            options = kinds()[deliverable.kind].options_form(initial=options_of(deliverable))
            return _deliverable(request, deliverable, options, form)
        trial = form.cleaned_data
    try:
        return redirect(control.start(deliverable, request.user, trial))
    except Refusal as refusal:
        messages.error(request, str(refusal))
        return redirect(deliverable)


@require_POST
@allowed(Can.PROGRAM)
def retry(request: UserRequest, build: Build) -> HttpResponse:
    try:
        return redirect(control.retry(build, request.user))
    except Refusal as refusal:
        messages.error(request, str(refusal))
        return redirect(build)


@require_POST
@allowed(Can.PROGRAM)
def cancel(request: UserRequest, build: Build) -> HttpResponse:
    control.cancel(build, request.user)
    return redirect(build)


@allowed(Can.READ)
def build_page(request: HttpRequest, build: Build) -> HttpResponse:
    context = about(build.deliverable) | {"build": build}
    if request.headers.get("HX-Request"):
        if build.is_active:
            return render(request, "builds/progress.html", context)
        return HttpResponse(headers={"HX-Refresh": "true"})
    outputs = list(build.outputs.exclude(use=Use.PAGE))
    context |= {
        "outputs": sorted(outputs, key=lambda output: list(Use).index(Use(output.use))),
        "previewed": next((output for output in outputs if output.is_pdf and output.use == Use.MAIN), None),
        "findings": list(build.findings.all()),
        "files": [file for study in build.frozen_studies for file in study.files],
        "is_reviewable": not why_not_reviewable(build),
        "files_lost": files_lost(build),
    }
    if build.status == Build.Status.BUILT:
        context |= context["kind"].panel_context(build)
    return render(request, "builds/build.html", context)


@allowed(Can.READ)
def download_output(request: UserRequest, output: Output) -> FileResponse:
    build = output.build
    response = stored_download(output.sha256, output.name)
    audit.record(request.user, build.deliverable, "Downloaded", f"{output.path} of {control.name_of(build)}")
    return response


@allowed(Can.READ)
def download_all(request: UserRequest, build: Build) -> FileResponse:
    if build.status != Build.Status.BUILT:
        raise Http404
    deliverable = build.deliverable
    studies = list(deliverable.studies.all())
    outputs = build.outputs.exclude(use=Use.PAGE).exclude(path__endswith=".zip")
    number = f"trial-{build.number}" if build.is_trial else build.number
    response = zip_download(
        {output.path: output.sha256 for output in outputs},
        f"{slug(deliverable.pool_name or studies[0].name)}-{deliverable.kind}-{number}.zip",
        {"findings.json": findings_json(finding.plain for finding in build.findings.all())},
    )
    audit.record(request.user, deliverable, "Downloaded", f"All files of {control.name_of(build)}")
    return response
