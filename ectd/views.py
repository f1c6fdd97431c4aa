"""The page that shows a package before it is built."""

import posixpath
from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

from django.http import HttpResponse
from django.shortcuts import redirect

from ectd.engine.options import TS_PATH, in_study
from ectd.forms import StartForm
from ectd.gathering import KEY, plan_of
from ectd.job import misnamed_folders
from ectd.plan import Entry, Gap, Plan
from ectd.releases import released_entries
from submissions.builds.study_folder import study_id
from submissions.corrections.conflicts import Shown, fields_of, overtaken
from submissions.corrections.editing import save_corrections
from submissions.engine.findings import Severity
from submissions.engine.text import slug
from submissions.inputs import changing, unmet_needs
from submissions.kinds.declarations import kinds
from submissions.kinds.study_pages import kind_page, needs_inputs
from submissions.models import Deliverable, Study
from submissions.permissions import Can, UserRequest, allowed, visible_deliverables
from submissions.reviews.released import latest_releases

Folders = list[tuple[str, list[tuple[str, Entry | None]]]]  # each with its files by name; None is yet to be written


class _Pooled(NamedTuple):
    pool: Deliverable
    folders: Folders


@allowed(Can.READ, to_change=Can.UPLOAD)
@needs_inputs(KEY)
def tree_page(request: UserRequest, study: Study) -> HttpResponse:
    if request.method != "POST":
        return _tree(request, study, StartForm.showing(_start(study)))
    with changing(study):
        study.refresh_from_db()
        before = _start(study)
        retyped = overtaken(request, _shown(study), needs_state=False)
        form = StartForm.showing(before, retyped or request.POST)
        if retyped is None and form.is_valid():
            changes = [("Start date", before, form.start)]
            save_corrections(request, study, KEY, {"start": form.start}, "Changed the simplified TS", changes)
            return redirect("ectd-tree", study.pk)
    return _tree(request, study, form)


def _start(study: Study) -> str:
    return study.settings.get(KEY, {}).get("start", "")


def _shown(study: Study) -> Shown:
    return Shown(fields_of(StartForm.showing(_start(study))))


def _tree(request: UserRequest, study: Study, form: StartForm) -> HttpResponse:
    plan = plan_of(study)
    folder = slug(study_id(study) or study.name)
    deliverable = study.deliverables.get(kind=KEY, pool_name="")
    entries: dict[str, Entry | None] = dict(plan.entries)
    if plan.start:
        entries[TS_PATH] = None
    context = {
        "deliverable": deliverable,
        "is_ready": not unmet_needs(deliverable),
        "gaps": _gaps(plan, folder),
        "folders": _in_folders(entries, folder),
        "file_count": len(entries),
        "size": sum(entry.size for entry in plan.entries.values()),
        "pooled": _pooled(request, study, folder),
        "has_ts": TS_PATH in plan.entries,
        "start": plan.start,
        "form": form,
        "state": _shown(study).state,
    }
    return kind_page(request, KEY, study, "ectd/tree.html", context)


def _gaps(plan: Plan, folder: str) -> list[Gap]:
    """Errors first."""
    misnamed = misnamed_folders(plan.printed_folders, folder)
    gaps = list(plan.gaps)
    for deliverable in plan.study.deliverables.filter(pool_name="", kind__in=kinds()):
        if finding := misnamed.get(kinds()[deliverable.kind].title):
            gaps.append(Gap(finding, deliverable.get_absolute_url()))
    return sorted(gaps, key=lambda gap: gap.finding.severity != Severity.ERROR)


def _in_folders(entries: Mapping[str, Entry | None], study_folder: str) -> Folders:
    folders = defaultdict(list)
    for path in sorted(entries):
        folder, name = posixpath.split(in_study(path, study_folder))
        folders[folder].append((name, entries[path]))
    return sorted(folders.items())


def _pooled(request: UserRequest, study: Study, folder: str) -> list[_Pooled]:
    """The pools that this person may see, where theirs is the study's latest release of its kind."""
    visible = visible_deliverables(request.user).filter(studies=study, kind__in=kinds())
    return [
        _Pooled(build.deliverable, _in_folders(released_entries(build, kinds()[key]), folder))
        for key, build in latest_releases(visible.select_related("released__release")).items()
        if build.deliverable.pool_name
    ]
