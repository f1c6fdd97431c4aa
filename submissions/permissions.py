"""Who may do what. Every view of a study's things goes through `allowed`, and the API through `fetch`."""

from collections.abc import Callable, Iterable
from enum import Enum
from functools import wraps
from typing import Any, cast

from django.contrib.auth.models import User
from django.core.exceptions import PermissionDenied
from django.db.models import Q, QuerySet
from django.http import Http404, HttpRequest
from django.shortcuts import get_object_or_404

from submissions.models import Build, Deliverable, Membership, Output, StoredFile, Study


class Can(Enum):
    """Each with the roles of which a member needs one."""

    READ = ("is_lead", "is_programmer", "is_reviewer")
    UPLOAD = ("is_lead", "is_programmer")  # which of the two depends on the file
    LEAD = ("is_lead",)
    PROGRAM = ("is_programmer",)
    REVIEW = ("is_reviewer",)

    def is_open_to(self, member: Membership) -> bool:
        return any(role in member.roles for role in self.value)

    @property
    def who(self) -> str:
        return " or ".join(f"a {Membership.ROLES[role].lower()}" for role in self.value)


class UserRequest(HttpRequest):
    """A request as a view gets it: LoginRequiredMiddleware, or the API's token, has let in a user."""

    user: User
    can: dict[str, bool]  # set by `allowed`. A template asks `request.can.program`


Guarded = Study | StoredFile | Deliverable | Build | Output
MODELS: dict[str, type[Guarded]] = {
    "study": Study,
    "file": StoredFile,
    "deliverable": Deliverable,
    "build": Build,
    "output": Output,
}


def studies_of(thing: Guarded) -> list[Study]:
    match thing:
        case Study():
            return [thing]
        case StoredFile():
            return [thing.study]
        case Deliverable():
            return list(thing.studies.all())
        case Build():
            return studies_of(thing.deliverable)
    return studies_of(thing.build)


def abilities(user: User, studies: Iterable[Study]) -> set[Can]:
    """What the user may do in every one of the studies."""
    ids = {study.pk for study in studies}
    memberships = list(Membership.objects.filter(user=user, study__in=ids))
    if not ids or len(memberships) < len(ids):
        return set()
    return {can for can in Can if all(can.is_open_to(member) for member in memberships)}


def require(user: User, can: Can, thing: Guarded) -> set[Can]:
    """To a stranger the thing does not exist; a member is told which role it takes."""
    able = abilities(user, studies_of(thing))
    if Can.READ not in able:
        raise Http404
    if can not in able:
        raise PermissionDenied(f"This is for {can.who} of the study. Its regulatory lead can give you that role.")
    return able


def _find(name: str, pk: int) -> Guarded:
    return cast(Guarded, get_object_or_404(MODELS[name], pk=pk))


def fetch(user: User, can: Can, name: str, pk: int) -> Any:
    """Returns an object of the model that MODELS has under `name`."""
    thing = _find(name, pk)
    require(user, can, thing)
    return thing


def for_administrators(view: Callable[..., Any]) -> Callable[..., Any]:
    @wraps(view)
    def checked(request: UserRequest) -> Any:
        if not request.user.is_superuser:
            raise PermissionDenied("This is for an administrator of Module5.")
        return view(request)

    return checked


def allowed(can: Can, to_change: Can | None = None) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    """Swap the id in the address for its object, if the user may. A POST takes `to_change`, if given."""

    def decorate(view: Callable[..., Any]) -> Callable[..., Any]:
        @wraps(view)
        def checked(request: UserRequest, **arguments: Any) -> Any:
            [name] = set(arguments) & set(MODELS)
            thing = _find(name, arguments[name])
            is_change = request.method not in ("GET", "HEAD")
            needed = to_change if is_change and to_change else can
            able = require(request.user, needed, thing)
            request.can = {ability.name.lower(): True for ability in able}
            return view(request, **arguments | {name: thing})

        return checked

    return decorate


def takes_files(can: Can | None = None) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    """Mark a view to which files may be posted: by those who `can` in its study, or else by anyone signed in.

    The server refuses files for any other view before it stores them. See `admission`.
    """

    def mark(view: Any) -> Any:
        view.files_need = can
        return view

    return mark


def visible_studies(user: User) -> QuerySet[Study]:
    return Study.objects.filter(memberships__user=user)


def studies_where(user: User, can: Can) -> QuerySet[Study]:
    has_role = Q(*((role, True) for role in can.value), _connector=Q.OR)
    return Study.objects.filter(memberships__in=Membership.objects.filter(has_role, user=user))


def visible_deliverables(user: User) -> QuerySet[Deliverable]:
    """A pooled one needs membership of all its studies."""
    links = Deliverable.studies.through.objects
    with_a_study_of_theirs = links.filter(study__memberships__user=user).values("deliverable")
    with_another_study = links.exclude(study__memberships__user=user).values("deliverable")
    return Deliverable.objects.filter(pk__in=with_a_study_of_theirs).exclude(pk__in=with_another_study)
