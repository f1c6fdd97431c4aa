"""A finding's remedy as the browser words it, and its links: `{% load mending %}`."""

from dataclasses import replace
from typing import Any

from django import template
from django.urls import reverse

from submissions import models
from submissions.checks.package.report import Group
from submissions.checks.rules import RULES
from submissions.engine import remedies
from submissions.engine.findings import Finding, Severity
from submissions.kinds.declarations import Kind
from submissions.mending.links import offer
from submissions.mending.scene import Scene

register = template.Library()


def _plain(finding: Finding | models.Finding) -> Finding:
    return finding.plain if isinstance(finding, models.Finding) else finding


@register.filter
def worded(finding: Finding | models.Finding, kind: Kind | str) -> Finding:
    return remedies.in_browser(_plain(finding), kind.key if isinstance(kind, Kind) else kind)


@register.filter
def remedy(finding: Finding | models.Finding, kind: Kind | str) -> str:
    return worded(finding, kind).remedy


@register.filter
def worded_remedy(group: Group) -> str:
    """Of a report's group of findings, which belongs to no kind."""
    return remedies.in_browser(Finding(group.code, Severity.NOTE, "", remedy=group.remedy)).remedy


@register.inclusion_tag("mending/code.html")
def finding_code(code: str) -> dict[str, str]:
    return {"code": code, "url": reverse("help", args=["check" if code in RULES else "findings"], fragment=code)}


@register.inclusion_tag("mending/links.html", takes_context=True)
def finding_links(context: template.Context, finding: Finding | models.Finding) -> dict[str, Any]:
    request = context["request"]
    row = finding if isinstance(finding, models.Finding) else None
    offered = offer(_plain(finding), _scene(context, row), row.pk if row else None)
    has_own_field = request.resolver_match.url_name in ("explain", "review")
    here = request.get_full_path()
    links = [link for link in offered.links if link.url != here and not (has_own_field and "#warning-" in link.url)]
    return {"offer": replace(offered, links=links)}


def _scene(context: template.Context, row: models.Finding | None) -> Scene:
    for_the_whole_page: Any = context.render_context.dicts[0]
    scenes: dict[int | None, Scene] = for_the_whole_page.setdefault("scenes of findings", {})
    key = row.build_id if row else None
    if key not in scenes:
        user = context["request"].user
        if row:
            deliverable = row.build.deliverable
            scenes[key] = Scene(user, deliverable.kind, list(deliverable.studies.all()), row.build)
        else:
            scenes[key] = Scene(user, context["kind"].key, [context["study"]])
    return scenes[key]
