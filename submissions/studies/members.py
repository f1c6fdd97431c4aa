"""A study's members and invitations."""

from django import forms
from django.contrib import messages
from django.db import transaction
from django.http import HttpResponse, QueryDict
from django.shortcuts import get_object_or_404, redirect, render

from submissions import audit
from submissions.accounts.invitations import invite, open_invitations
from submissions.accounts.names import NameField, accounts_named
from submissions.accounts.roles import set_roles
from submissions.engine.findings import Refusal
from submissions.kinds.study_pages import posted_number
from submissions.models import Membership, Study
from submissions.permissions import Can, UserRequest, allowed
from submissions.studies.member_forms import forms_context, overtaken_ticks


class MemberForm(forms.Form):
    name = NameField(label="Email address or username", help_text="Someone with no account gets an invitation.")
    roles = forms.MultipleChoiceField(choices=Membership.ROLES, widget=forms.CheckboxSelectMultiple)


@allowed(Can.READ, to_change=Can.LEAD)
def members_page(request: UserRequest, study: Study) -> HttpResponse:
    if request.method != "POST":
        return _page(request, study, MemberForm())
    try:
        if "name" in request.POST:
            form = MemberForm(request.POST)
            if not form.is_valid():
                return _page(request, study, form)
            if link := _add(request, study, **form.cleaned_data):
                return _page(request, study, MemberForm(), link)
        else:
            with transaction.atomic():
                retyped = overtaken_ticks(request, study)
                if retyped is not None:
                    return _page(request, study, MemberForm(), retyped=retyped)
                _change(request, study)
    except Refusal as refusal:
        messages.error(request, str(refusal))
    is_still_member = study.memberships.filter(user=request.user).exists()
    return redirect(request.path if is_still_member else "dashboard")


def _page(
    request: UserRequest, study: Study, form: MemberForm, link: str = "", retyped: QueryDict | None = None
) -> HttpResponse:
    invitations = open_invitations().filter(study=study)
    context = {
        "study": study,
        **forms_context(request, study, retyped),
        "invitations": [(invitation, Membership.names(invitation.roles)) for invitation in invitations],
        "roles": Membership.ROLES.items(),
        "form": form,
        "link": link,
    }
    return render(request, "studies/members.html", context)


def _add(request: UserRequest, study: Study, name: str, roles: list[str]) -> str:
    """Returns the link of an invitation that has to be passed on by hand."""
    accounts = accounts_named(name)
    if len(accounts) > 1:
        usernames = ", ".join(account.username for account in accounts)
        remedy = "Type one of them exactly."
        raise Refusal("members.several-accounts", f"{name} could be any of these accounts: {usernames}.", remedy=remedy)
    if accounts:
        [user] = accounts
        set_roles(study, user, roles, request.user)
        messages.success(request, f"{user} is a member.")
        return ""
    link = invite(request, study, name, roles)
    if not link:
        messages.success(request, f"An invitation went to {name}.")
    return link


def _change(request: UserRequest, study: Study) -> None:
    if "withdraw" in request.POST:
        invitation = get_object_or_404(study.invitations, pk=posted_number(request, "withdraw"))
        audit.record(request.user, study, "Withdrew an invitation", invitation.name)
        invitation.delete()
    elif "rule" in request.POST:
        allows = "self_approval" in request.POST
        Study.objects.filter(pk=study.pk).update(allows_self_approval=allows)
        audit.record(
            request.user,
            study,
            "Changed the approval rule",
            changes=[("May approve own builds", study.allows_self_approval, allows)],
        )
    else:
        member = get_object_or_404(study.memberships, pk=posted_number(request, "member"))
        roles = [] if "remove" in request.POST else request.POST.getlist("roles")
        set_roles(study, member.user, roles, request.user)
    messages.success(request, "Saved.")
