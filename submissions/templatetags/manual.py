"""The link from a page to its topic in the manual."""

from django import template

from submissions.manual.topics import Topic, topic_of

register = template.Library()


@register.simple_tag(takes_context=True)
def help_topic(context: template.Context) -> Topic | None:
    kind = context.get("kind")
    return topic_of(context["request"].resolver_match.url_name, kind.key if kind else "")
