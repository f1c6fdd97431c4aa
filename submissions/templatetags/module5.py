"""Tags and filters that every template has."""

from typing import NamedTuple

from django import template
from django.urls import reverse

from submissions.builds.changes import changes_since
from submissions.builds.presence import living_workers
from submissions.engine.findings import counted
from submissions.files.intake import label_of, set_aside
from submissions.files.table import matching
from submissions.kinds.declarations import kinds
from submissions.models import Build, Deliverable, Study
from submissions.upkeep.status import installation_parts

register = template.Library()
register.filter("taken_for", label_of)
register.filter("set_aside", set_aside)
register.filter("matching", lambda files, asked: matching(files, asked.get("q", "")))
register.filter("counted", counted)
register.filter("kind_title", lambda key: kinds()[key].title)
register.filter("changes_since", changes_since)
STATUS_TONES = {"queued": "busy", "running": "busy", "failed": "bad", "cancelled": "idle"}
REVIEW_TONES = {"in_review": "review", "rejected": "bad", "released": "released", "superseded": "idle"}
STUDY_PAGES = {"Details": "study-details", "Members": "members", "Audit trail": "study-trail"}


class Tab(NamedTuple):
    label: str
    url: str
    is_current: bool


class _Badge(NamedTuple):
    word: str
    tone: str


@register.filter
def is_part(thing: Build | Deliverable) -> bool:
    """Whether its options ask for only part of the deliverable."""
    deliverable = thing if isinstance(thing, Deliverable) else thing.deliverable
    return kinds()[deliverable.kind].is_part(thing.options)


@register.filter
def status(thing: Build | Deliverable) -> dict[str, str]:
    """The word for where a build or a deliverable stands, and its color."""
    badge = _deliverable_badge(thing) if isinstance(thing, Deliverable) else _build_badge(thing)
    return badge._asdict()


def _deliverable_badge(deliverable: Deliverable) -> _Badge:
    build = deliverable.latest
    if build is None:
        return _Badge("Not built", "idle")
    if build.status == Build.Status.CANCELLED:
        build = deliverable.latest_built or build
    is_under_review = build.review in (Build.Review.IN_REVIEW, Build.Review.REJECTED)
    if build.status == Build.Status.BUILT and deliverable.is_out_of_date and not is_under_review:
        return _Badge("Out of date", "warn")
    return _build_badge(build)


def _build_badge(build: Build) -> _Badge:
    if build.status != Build.Status.BUILT:
        return _Badge(build.get_status_display(), STATUS_TONES[build.status])
    if build.review != Build.Review.DRAFT:
        return _Badge(build.get_review_display(), REVIEW_TONES[build.review])
    if build.errors:
        return _Badge("Trial with errors" if build.is_trial else "Built with errors", "bad")
    if build.is_trial:
        return _Badge("Trial", "idle")
    return _Badge("Built", "good")


@register.inclusion_tag("parts/no_worker.html", takes_context=True)
def no_worker_notice(context: template.Context) -> dict[str, object]:
    return {"is_worker_alive": living_workers().exists(), "user": context.get("user")}


@register.inclusion_tag("parts/installation.html")
def installation_status() -> dict[str, object]:
    return {"parts": installation_parts()}


@register.simple_tag(takes_context=True)
def study_tabs(context: template.Context, study: Study) -> list[Tab]:
    here = context["request"].path
    deliverables = {deliverable.kind: deliverable for deliverable in study.deliverables.filter(pool_name="")}

    def tab(label: str, url: str, holds_this_page: bool = False) -> Tab:
        return Tab(label, url, is_current=holds_this_page or url == here)

    tabs = [tab("Overview", study.get_absolute_url())]
    for key, kind in kinds().items():
        if key in deliverables:
            # Of a kind that gathers the others, what it would hold matters more than its builds.
            url = reverse(kind.pages[0][1], args=[study.pk]) if kind.gathers else deliverables[key].get_absolute_url()
            tabs.append(tab(kind.title, url, kind is context.get("kind")))
    for label, route in STUDY_PAGES.items():
        tabs.append(tab(label, reverse(route, args=[study.pk])))
    return tabs


@register.simple_tag(takes_context=True)
def kind_tabs(context: template.Context, study: Study) -> list[Tab]:
    here = context["request"].path
    kind = context["kind"]
    pages = []
    for label, route in kind.pages:
        url = reverse(route, args=[study.pk])
        pages.append(Tab(label, url, is_current=here.startswith(url)))
    deliverable = study.deliverables.get(kind=kind.key, pool_name="")
    builds = Tab("Builds", deliverable.get_absolute_url(), is_current=not any(page.is_current for page in pages))
    return [builds, *pages]
