"""What the forms for a member's roles and for the approval rule show, so that neither undoes another lead's change."""

from django.http import HttpRequest, QueryDict

from submissions.corrections.conflicts import Shown, checkbox, overtaken
from submissions.inputs import lock
from submissions.kinds.study_pages import posted_number
from submissions.models import Membership, Study


def roles_shown(member: Membership) -> Shown:
    return Shown(checkbox("roles", label, role in member.roles, role) for role, label in Membership.ROLES.items())


def rule_shown(study: Study) -> Shown:
    return Shown([checkbox("self_approval", "May approve own builds", study.allows_self_approval)])


def overtaken_ticks(request: HttpRequest, study: Study) -> QueryDict | None:
    """Inside the transaction that would save the form."""
    lock(study)
    study.refresh_from_db()
    if "rule" in request.POST:
        return overtaken(request, rule_shown(study), needs_state=False)
    member = study.memberships.filter(pk=posted_number(request, "member")).first()
    return overtaken(request, roles_shown(member), needs_state=False) if member else None


def forms_context(request: HttpRequest, study: Study, retyped: QueryDict | None) -> dict[str, object]:
    """`retyped` is the data of the one form that was overtaken, if any was."""
    rows = []
    for member in study.memberships.select_related("user").order_by("user__username"):
        ticked = member.roles
        if retyped is not None and member.pk == posted_number(request, "member"):
            ticked = retyped.getlist("roles")
        rows.append({"member": member, "ticked": ticked, "state": roles_shown(member).state})
    self_approval = study.allows_self_approval
    if retyped is not None and "rule" in request.POST:
        self_approval = "self_approval" in retyped
    return {"member_rows": rows, "self_approval": self_approval, "rule_state": rule_shown(study).state}
