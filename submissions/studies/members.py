"""A study's members and invitations."""

from django import forms
from django.contrib import messages
from django.contrib.auth.models import User
from django.contrib.auth.validators import UnicodeUsernameValidator
from django.db import transaction
from django.db.models import Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from submissions import audit
from submissions.accounts.invitations import invite, open_invitations
from submissions.accounts.roles import set_roles
from submissions.engine.findings import Refusal
from submissions.kinds.study_pages import posted_number
from submissions.models import Membership, Study
from submissions.permissions import Can, allowed
from submissions.studies.member_forms import forms_context, overtaken_ticks


class MemberForm(forms.Form):
    name = forms.CharField(
        label="Email address or username",
        max_length=150,
        validators=[UnicodeUsernameValidator()],
        help_text="Someone with no account gets an invitation.",
    )
    roles = forms.MultipleChoiceField(choices=Membership.ROLES, widget=forms.CheckboxSelectMultiple)


@allowed(Can.READ, to_change=Can.LEAD)
def members_page(request: HttpRequest, study: Study) -> HttpResponse:
    form, link = MemberForm(request.POST if "name" in request.POST else None), ""
    retyped = None
    try:
        if form.is_valid():
            link, form = _add(request, study, **form.cleaned_data), MemberForm()
        elif request.method == "POST" and not form.is_bound:
            with transaction.atomic():
                retyped = overtaken_ticks(request, study)
                if retyped is None:
                    _change(request, study)
    except Refusal as refusal:
        messages.error(request, str(refusal))
    if request.method == "POST" and not link and not form.errors and retyped is None:
        return redirect(
            request.path if study.memberships.filter(user_id=request.user.pk or 0).exists() else "dashboard"
        )
    context = {
        "study": study,
        **forms_context(request, study, retyped),
        "invitations": [(each, Membership.names(each.roles)) for each in open_invitations().filter(study=study)],
        "roles": Membership.ROLES.items(),
    }
    return render(request, "studies/members.html", context | {"form": form, "link": link})


def _add(request: HttpRequest, study: Study, name: str, roles: list[str]) -> str:
    if user := User.objects.filter(Q(username__iexact=name) | Q(email__iexact=name)).order_by("id").first():
        set_roles(study, user, roles, request.user)
        messages.success(request, f"{user} is a member.")
        return ""
    if not (link := invite(request, study, name, roles)):
        messages.success(request, f"An invitation went to {name}.")
    return link


@transaction.atomic
def _change(request: HttpRequest, study: Study) -> None:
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
        set_roles(study, member.user, [] if "remove" in request.POST else request.POST.getlist("roles"), request.user)
    messages.success(request, "Saved.")
