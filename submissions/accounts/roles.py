"""Giving and taking a study's roles."""

from collections.abc import Iterable
from typing import Any

from django.db import transaction

from submissions import audit
from submissions.engine.findings import Refusal
from submissions.inputs import lock
from submissions.models import Membership, Study


@transaction.atomic
def set_roles(study: Study, member: Any, roles: Iterable[str], by: Any) -> None:
    """With none, the person is no longer a member."""
    lock(study)  # or two leads could each remove the other
    held = study.memberships.filter(user=member).first()
    before, now = held.roles if held else [], [role for role in Membership.ROLES if role in set(roles)]
    other_leads = study.memberships.filter(is_lead=True, user__is_active=True).exclude(user=member)
    if "is_lead" in before and "is_lead" not in now and not other_leads.exists():
        raise Refusal(
            "members.last-lead", "A study needs a regulatory lead.", remedy="Give someone else that role first."
        )
    if now:
        study.memberships.update_or_create(user=member, defaults={role: role in now for role in Membership.ROLES})
    elif held:
        held.delete()
    if now != before:
        action = "Changed a member's roles" if now and before else "Added a member" if now else "Removed a member"
        audit.record(
            by, study, action, member.get_username(), [("Roles", Membership.names(before), Membership.names(now))]
        )


@transaction.atomic
def add_roles(study: Study, member: Any, roles: Iterable[str], by: Any) -> None:
    lock(study)
    held = study.memberships.filter(user=member).first()
    set_roles(study, member, [*roles, *(held.roles if held else [])], by)
