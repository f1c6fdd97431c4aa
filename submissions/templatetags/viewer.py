"""Links into the viewer."""

from django import template

from submissions.models import Finding
from submissions.viewer.finding_pages import links_every_item, named_pages

register = template.Library()
register.filter("links_every_item", links_every_item)
PAGES_IN_VIEW = 12


@register.inclusion_tag("viewer/finding_pages.html")
def finding_pages(finding: Finding) -> dict[str, object]:
    named = named_pages(finding)
    pages = named.pages if named else []
    return {"named": named, "first": pages[:PAGES_IN_VIEW], "others": pages[PAGES_IN_VIEW:]}
