"""The administrator's page. An administrator manages accounts, and sees no study's content."""

from django.contrib import messages
from django.contrib.auth import SESSION_KEY
from django.contrib.auth.models import User
from django.contrib.sessions.models import Session
from django.core.paginator import Paginator
from django.db import transaction
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from submissions import audit
from submissions.accounts.demo import real_accounts
from submissions.accounts.roles import add_roles
from submissions.accounts.sign_in import reset_path
from submissions.kinds.study_pages import posted_number
from submissions.models import ApiToken, Membership, Study
from submissions.permissions import UserRequest, for_administrators

SWITCHES = {"is_active": "Active", "is_superuser": "Administrator"}
PEOPLE_PER_PAGE = 100


@for_administrators
def people_page(request: UserRequest) -> HttpResponse:
    link = ""
    if request.method == "POST":
        link = _act(request)
        if not link:
            return redirect(request.get_full_path())
    people = real_accounts().order_by("username")
    context = {
        "page": Paginator(people, PEOPLE_PER_PAGE).get_page(request.GET.get("page")),
        "link": link,
        "leaderless": _leaderless_studies(),
        "active": people.filter(is_active=True),
    }
    return render(request, "accounts/people.html", context)


def _leaderless_studies() -> QuerySet[Study]:
    leads = Membership.objects.filter(is_lead=True, user__is_active=True)
    return Study.objects.exclude(pk__in=leads.values("study"))


def _act(request: UserRequest) -> str:
    """Do what the button says. Returns a link to pass on, if it makes one."""
    person = get_object_or_404(real_accounts(), pk=posted_number(request, "person"))
    action = request.POST.get("action", "")
    if action == "reset":
        audit.record(request.user, None, "Made a password reset link", person.username)
        return request.build_absolute_uri(reset_path(person))
    if action == "lead":
        study = get_object_or_404(_leaderless_studies(), pk=posted_number(request, "study"))
        add_roles(study, person, ["is_lead"], request.user)
    elif person == request.user:
        messages.error(request, "Another administrator must change your own account.")
    elif action in SWITCHES:
        _switch(request, person, action)
    return ""


@transaction.atomic
def _switch(request: UserRequest, person: User, name: str) -> None:
    before = getattr(person, name)
    now = request.POST.get("to") == "on"
    User.objects.filter(pk=person.pk).update(**{name: now})
    audit.record(request.user, None, "Changed an account", person.username, [(SWITCHES[name], before, now)])
    if name == "is_active" and not now:  # or they would work again if the account were activated
        ApiToken.objects.filter(user=person).delete()
        for session in Session.objects.all():
            if session.get_decoded().get(SESSION_KEY) == str(person.pk):
                session.delete()
