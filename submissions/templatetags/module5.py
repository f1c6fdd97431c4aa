"""Tags and filters that every template has."""

from typing import Any

from django import template
from django.urls import reverse

from submissions.builds.changes import changes_since
from submissions.engine.findings import counted
from submissions.files.intake import label_of, set_aside
from submissions.kinds.declarations import kinds
from submissions.models import Build, Deliverable, Study

register = template.Library()
register.filter("taken_for", label_of)
register.filter("set_aside", set_aside)
register.filter("counted", counted)
register.filter("kind_title", lambda key: kinds()[key].title)
register.filter("changes_since", changes_since)
REVIEW_TONES = {"in_review": "review", "rejected": "bad", "released": "released", "superseded": "idle"}
STUDY_PAGES = {"Details": "study-details", "Members": "members", "Audit trail": "study-trail"}


@register.filter
def is_part(thing: Build | Deliverable) -> bool:
    """Whether its options ask for only part of the deliverable."""
    deliverable = thing if isinstance(thing, Deliverable) else thing.deliverable
    return kinds()[deliverable.kind].is_part(thing.options)


@register.filter
def status(thing: Build | Deliverable) -> dict[str, str]:
    """The word for where a build or a deliverable stands, and its color."""
    build = thing.latest if isinstance(thing, Deliverable) else thing
    if isinstance(thing, Deliverable) and build and build.status == Build.Status.CANCELLED:
        build = thing.latest_built or build
    if build is None:
        word, tone = "Not built", "idle"
    elif build.status != Build.Status.BUILT:
        word, tone = (
            build.get_status_display(),
            "busy" if build.is_active else "bad" if build.status == Build.Status.FAILED else "idle",
        )
    elif isinstance(thing, Deliverable) and thing.is_out_of_date:
        word, tone = "Out of date", "warn"
    elif build.review != Build.Review.DRAFT:
        word, tone = build.get_review_display(), REVIEW_TONES[build.review]
    elif build.errors:
        word, tone = "Trial with errors" if build.is_trial else "Built with errors", "bad"
    else:
        word, tone = ("Trial", "idle") if build.is_trial else ("Built", "good")
    return {"word": word, "tone": tone}


@register.simple_tag(takes_context=True)
def study_tabs(context: Any, study: Study) -> list[tuple[str, str, bool]]:
    here, kind = context["request"].path, context.get("kind")
    own = {each.kind: each for each in study.deliverables.filter(pool_name="", kind__in=kinds())}
    tabs = [("Overview", study.get_absolute_url(), False)]
    tabs += [(each.title, own[key].get_absolute_url(), each is kind) for key, each in kinds().items() if key in own]
    tabs += [(label, reverse(route, args=[study.pk]), False) for label, route in STUDY_PAGES.items()]
    return [(label, url, is_current or url == here) for label, url, is_current in tabs]


@register.simple_tag(takes_context=True)
def kind_tabs(context: Any, study: Study) -> list[tuple[str, str, bool]]:
    here, kind = context["request"].path, context["kind"]
    pages = [(label, reverse(route, args=[study.pk])) for label, route in kind.pages]
    builds = study.deliverables.get(kind=kind.key, pool_name="").get_absolute_url()
    tabs = [(label, url, here.startswith(url)) for label, url in pages]
    return [("Builds", builds, not any(is_current for _, _, is_current in tabs)), *tabs]
