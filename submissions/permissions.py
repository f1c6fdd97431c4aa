"""Who may do what. Every view of a study's things goes through `allowed`, and the API through `fetch`."""

from collections.abc import Callable, Iterable
from enum import Enum
from functools import wraps
from typing import Any

from django.core.exceptions import PermissionDenied
from django.db.models import Model, Q, QuerySet
from django.http import Http404, HttpRequest
from django.shortcuts import get_object_or_404

from submissions.models import Build, Deliverable, Membership, Output, StoredFile, Study


class Can(Enum):
    READ = ("is_lead", "is_programmer", "is_reviewer")
    UPLOAD = ("is_lead", "is_programmer")  # which of the two depends on the file
    LEAD = ("is_lead",)
    PROGRAM = ("is_programmer",)
    REVIEW = ("is_reviewer",)

    @property
    def who(self) -> str:
        return " or ".join(f"a {Membership.ROLES[role].lower()}" for role in self.value)


MODELS: dict[str, type[Model]] = {
    "study": Study,
    "file": StoredFile,
    "deliverable": Deliverable,
    "build": Build,
    "output": Output,
}


def studies_of(thing: Any) -> list[Study]:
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


def abilities(user: Any, studies: Iterable[Study]) -> set[Can]:
    """What the user may do in every one of the studies."""
    ids = {study.pk for study in studies}
    memberships = list(Membership.objects.filter(user=user, study__in=ids))
    if not ids or len(memberships) < len(ids):
        return set()
    return {can for can in Can if all(any(getattr(member, role) for role in can.value) for member in memberships)}


def require(user: Any, can: Can, thing: Any) -> set[Can]:
    """To a stranger the thing does not exist; a member is told which role it takes."""
    able = abilities(user, studies_of(thing))
    if Can.READ not in able:
        raise Http404
    if can not in able:
        raise PermissionDenied(f"This is for {can.who} of the study. Its regulatory lead can give you that role.")
    return able


def fetch(user: Any, can: Can, name: str, pk: int) -> Any:
    thing = get_object_or_404(MODELS[name], pk=pk)
    require(user, can, thing)
    return thing


def for_administrators(view: Callable[..., Any]) -> Callable[..., Any]:
    @wraps(view)
    def checked(request: HttpRequest) -> Any:
        if not request.user.is_superuser:
            raise PermissionDenied("This is for an administrator of Module5.")
        return view(request)

    return checked


def allowed(can: Can, to_change: Can | None = None) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    """Swap the id in the address for its object, if the user may. A POST takes `to_change`, if given."""

    def decorate(view: Callable[..., Any]) -> Callable[..., Any]:
        @wraps(view)
        def checked(request: HttpRequest, **arguments: Any) -> Any:
            [name] = set(arguments) & set(MODELS)
            thing = get_object_or_404(MODELS[name], pk=arguments[name])
            able = require(request.user, can if request.method in ("GET", "HEAD") else to_change or can, thing)
            request.can = {each.name.lower(): True for each in able}  # type: ignore[attr-defined]
            return view(request, **arguments | {name: thing})

        return checked

    return decorate


def visible_studies(user: Any) -> QuerySet[Study]:
    return Study.objects.filter(memberships__user=user)


def studies_where(user: Any, can: Can) -> QuerySet[Study]:
    has_role = Q(*((role, True) for role in can.value), _connector=Q.OR)
    return Study.objects.filter(memberships__in=Membership.objects.filter(has_role, user=user))


def visible_deliverables(user: Any) -> QuerySet[Deliverable]:
    """A pooled one needs membership of all its studies."""
    own = Deliverable.studies.through.objects.filter(study__memberships__user=user).values("deliverable")
    others = Deliverable.studies.through.objects.exclude(study__memberships__user=user).values("deliverable")
    return Deliverable.objects.filter(pk__in=own).exclude(pk__in=others)
