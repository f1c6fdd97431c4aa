"""The summary of what changed, for the pages of a build and of its review."""

from django import template

from submissions.changes.baselines import default_baseline
from submissions.changes.comparison import Comparison
from submissions.changes.surveys import has_parts
from submissions.models import Build

register = template.Library()


@register.inclusion_tag("changes/summary.html", takes_context=True)
def what_changed(context: template.Context, build: Build) -> dict[str, object]:
    if not has_parts(build):
        return {}
    comparison = Comparison(default_baseline(build), build)
    return {"build": build, "old": comparison.old, "comparison": comparison, "user": context.get("user")}
