"""Giving and taking a study's roles."""

from collections.abc import Iterable

from django.contrib.auth.models import User
from django.db import transaction

from submissions import audit
from submissions.engine.findings import Refusal
from submissions.inputs import lock
from submissions.models import Membership, Study


@transaction.atomic
def set_roles(study: Study, member: User, roles: Iterable[str], by: User) -> None:
    """With none, the person is no longer a member."""
    lock(study)  # or two leads could each remove the other
    held = study.memberships.filter(user=member).first()
    before = held.roles if held else []
    wanted = set(roles)
    now = [role for role in Membership.ROLES if role in wanted]
    if "is_lead" in before and "is_lead" not in now:
        _require_another_lead(study, member)
    if now:
        study.memberships.update_or_create(user=member, defaults={role: role in now for role in Membership.ROLES})
    elif held:
        held.delete()
    if now != before:
        changes = [("Roles", Membership.names(before), Membership.names(now))]
        audit.record(by, study, _action(before, now), member.get_username(), changes)


def _require_another_lead(study: Study, member: User) -> None:
    other_leads = study.memberships.filter(is_lead=True, user__is_active=True).exclude(user=member)
    if not other_leads.exists():
        remedy = "Give someone else that role first."
        raise Refusal("members.last-lead", "A study needs a regulatory lead.", remedy=remedy)


def _action(roles_before: list[str], roles_now: list[str]) -> str:
    if not roles_before:
        return "Added a member"
    if not roles_now:
        return "Removed a member"
    return "Changed a member's roles"


@transaction.atomic
def add_roles(study: Study, member: User, roles: Iterable[str], by: User) -> None:
    lock(study)
    held = study.memberships.filter(user=member).first()
    before = held.roles if held else []
    set_roles(study, member, [*before, *roles], by)
