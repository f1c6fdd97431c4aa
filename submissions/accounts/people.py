"""The administrator's page. An administrator manages accounts, and sees no study's content."""

from django.contrib import messages
from django.contrib.auth import SESSION_KEY
from django.contrib.auth.models import User
from django.contrib.sessions.models import Session
from django.core.paginator import Paginator
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from submissions import audit
from submissions.accounts.roles import add_roles
from submissions.accounts.sign_in import reset_path
from submissions.kinds.study_pages import posted_number
from submissions.models import ApiToken, Membership, Study
from submissions.permissions import for_administrators

SWITCHES = {"is_active": "Active", "is_superuser": "Administrator"}
PEOPLE_PER_PAGE = 100


@for_administrators
def people_page(request: HttpRequest) -> HttpResponse:
    leads = Membership.objects.filter(is_lead=True, user__is_active=True)
    leaderless, link = Study.objects.exclude(pk__in=leads.values("study")), ""
    if request.method == "POST":
        person, action = get_object_or_404(User, pk=posted_number(request, "person")), request.POST.get("action", "")
        if action == "reset":
            audit.record(request.user, None, "Made a password reset link", person.username)
            link = request.build_absolute_uri(reset_path(person))
        elif action == "lead":
            study = get_object_or_404(leaderless, pk=posted_number(request, "study"))
            add_roles(study, person, ["is_lead"], request.user)
        elif person == request.user:
            messages.error(request, "Another administrator must change your own account.")
        elif action in SWITCHES:
            _switch(request, person, action)
        if not link:
            return redirect(request.get_full_path())
    people = User.objects.order_by("username")
    context = {"page": Paginator(people, PEOPLE_PER_PAGE).get_page(request.GET.get("page")), "link": link}
    return render(
        request, "accounts/people.html", context | {"leaderless": leaderless, "active": people.filter(is_active=True)}
    )


@transaction.atomic
def _switch(request: HttpRequest, person: User, name: str) -> None:
    before, now = getattr(person, name), request.POST.get("to") == "on"
    User.objects.filter(pk=person.pk).update(**{name: now})
    audit.record(request.user, None, "Changed an account", person.username, [(SWITCHES[name], before, now)])
    if name == "is_active" and not now:  # or they would work again if the account were activated
        ApiToken.objects.filter(user=person).delete()
        for session in Session.objects.all():
            if session.get_decoded().get(SESSION_KEY) == str(person.pk):
                session.delete()
