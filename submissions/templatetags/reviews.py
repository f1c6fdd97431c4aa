"""Tags for where a review stands, and for what needs the person who is signed in."""

from typing import Any

from django import template
from django.contrib.auth.models import User

from submissions.accounts import demo
from submissions.engine.findings import listed
from submissions.models import Build, Finding, ReviewRequest, Study
from submissions.notifications.inbox import notifications_of
from submissions.reviews import needs, next_steps, reasons, steps, waiting
from submissions.reviews.forms import SendForm
from submissions.studies.demo import is_demo

register = template.Library()
register.filter("listed", listed)
register.simple_tag(needs.agenda_of, name="agenda_of")
register.simple_tag(waiting.wait_of, name="wait_of")
register.simple_tag(waiting.standing_rejections, name="standing_rejections")
register.simple_tag(next_steps.study_at_hand, name="study_at_hand")


@register.inclusion_tag("reviews/next_step.html")
def next_step(user: User, study: Study, names_study: bool = False) -> dict[str, Any]:
    return {
        "advice": next_steps.advice_for(user, study),
        "study": study,
        "names_study": names_study,
        "is_demo": is_demo(study),
        "demo_name": demo.NAME,
    }


@register.filter
def entry(entries: dict[int, Any] | str, pk: int) -> Any:
    """Nothing on a page that has no such entries, where a template gives a blank in their place."""
    return entries.get(pk) if isinstance(entries, dict) else None


@register.simple_tag
def unread_count(user: User) -> int:
    return notifications_of(user).filter(is_read=False).count()


@register.simple_tag
def accounts_of(build: Build) -> dict[int, reasons.Account]:
    return {account.warning.pk: account for account in reasons.accounts_of(build)}


@register.filter
def unexplained(accounts: dict[int, reasons.Account]) -> list[Finding]:
    return [account.warning for account in accounts.values() if not account.reason]


@register.filter
def is_explainable(build: Build) -> bool:
    return not steps.why_not_explainable(build)


@register.simple_tag
def send_form_of(build: Build) -> SendForm:
    """It starts with those who were asked last, and with the note and date too if they were for this build."""
    last = ReviewRequest.objects.filter(build__deliverable=build.deliverable_id).last()
    initial: dict[str, Any] = {"reviewers": list(last.reviewers.all())} if last else {}
    if last and last.build_id == build.pk:
        initial |= {"note": last.note, "due": last.due}
    return SendForm(build, initial=initial)
