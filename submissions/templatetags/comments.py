"""Comments on other pages: `{% load comments %}`."""

from typing import Any

from django import template

from submissions.comments.following import is_about
from submissions.comments.threads import open_threads, signature
from submissions.models import Build, Finding, Thread

register = template.Library()
register.filter("signature", signature)


@register.inclusion_tag("comments/on_finding.html", takes_context=True)
def finding_comments(context: template.Context, finding: object) -> dict[str, object]:
    """Nothing for a finding that is not stored, as those of a check are not."""
    if not isinstance(finding, Finding):
        return {}
    for_the_whole_page: Any = context.render_context.dicts[0]
    fetched: dict[int, list[Thread]] = for_the_whole_page.setdefault("threads on findings", {})
    if finding.build_id not in fetched:
        on_findings = Thread.objects.filter(deliverable__builds=finding.build_id).exclude(finding=None)
        fetched[finding.build_id] = list(on_findings.select_related("finding"))
    return {
        "finding": finding,
        "threads": [thread for thread in fetched[finding.build_id] if is_about(thread, finding)],
    }


@register.inclusion_tag("comments/summary.html")
def comments_summary(build: Build) -> dict[str, object]:
    return {"build": build, "open": open_threads(build.deliverable).count()}
