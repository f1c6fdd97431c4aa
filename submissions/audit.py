"""The audit trail. Call `record` inside the change's own transaction."""

from collections.abc import Iterable, Mapping
from typing import Any

from django.contrib.auth.models import User

from submissions.models import AuditEntry, Deliverable, Study
from submissions.storable import storable

Change = tuple[str, object, object]  # what, its old value, its new value


def record(
    user: User | None, about: Study | Deliverable | None, action: str, subject: str = "", changes: Iterable[Change] = ()
) -> None:
    """What concerns a pooled deliverable goes into the trail of each of its studies. With no user, Module5 did it."""
    listed = _listed(changes)
    studies = list(about.studies.all()) if isinstance(about, Deliverable) else [about]
    pool = about if isinstance(about, Deliverable) and about.pool_name else None
    subject = f"{pool.pool_name}: {subject}" if pool else subject
    AuditEntry.objects.bulk_create(
        AuditEntry(user=user, study=study, pool=pool, action=action, subject=subject, changes=listed)
        for study in studies
    )


def entry(user: User | None, study: Study, action: str, subject: str, changes: Iterable[Change]) -> AuditEntry:
    """Not yet saved, for a caller that saves many at once."""
    return AuditEntry(user=user, study=study, action=action, subject=subject, changes=_listed(changes))


def _listed(changes: Iterable[Change]) -> list[list[str]]:
    return [[_text(what), _text(old), _text(new)] for what, old, new in changes]


def differences(old: Mapping[str, Any], new: Mapping[str, Any]) -> list[Change]:
    return [(key, old.get(key), new.get(key)) for key in {**old, **new} if _text(old.get(key)) != _text(new.get(key))]


def _text(value: object) -> str:
    """A change may quote a cell straight from a user's file."""
    return "" if value is None else storable(str(value))
