"""Which page of the manual explains a page of the site."""

from typing import NamedTuple

from submissions.manual.pages import page_named, page_names

# The manual's page and anchor, for the routes that are not about one kind of deliverable.
TOPICS = {
    ("teamwork", "from-draft-to-release"): ["study", "send-for-review", "send-all"],
    ("teamwork", "roles"): ["members"],
    ("datasets", "look-into-a-dataset"): ["dataset"],
    ("datasets", "change-several-files-at-once"): ["remove-files", "correct-files"],
    ("teamwork", "audit-trail"): ["study-trail"],
    ("teamwork", "reasons-for-warnings"): ["explain"],
    ("teamwork", "uploading-again"): ["file"],
    ("review", ""): ["review", "reject-build"],
    ("review", "what-changed"): ["changes", "part-changes"],
    ("review", "ticking-parts-off"): ["build-contents"],
    ("review", "comments"): ["comments"],
}


class Topic(NamedTuple):
    title: str
    url: str


def topic_of(route: str, kind: str) -> Topic | None:
    """A route that is not in TOPICS has the page of its own name, or else its kind's."""
    listed = [place for place, routes in TOPICS.items() if route in routes]
    for name, anchor in [*listed, (route, ""), (kind, "")]:
        if name in page_names():
            page = page_named(name)
            titles = {section.anchor: section.title for section in page.sections}
            return Topic(titles[anchor], f"{page.url}#{anchor}") if anchor in titles else Topic(page.title, page.url)
    return None
