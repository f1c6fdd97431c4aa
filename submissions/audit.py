"""The audit trail. Call `record` inside the change's own transaction."""

from collections.abc import Iterable, Mapping
from typing import Any

from submissions.models import AuditEntry, Study

Change = tuple[str, Any, Any]


def record(
    user: Any, studies: Study | Iterable[Study] | None, action: str, subject: str = "", changes: Iterable[Change] = ()
) -> None:
    listed = [[what, _text(old), _text(new)] for what, old, new in changes]
    concerned = [studies] if studies is None or isinstance(studies, Study) else studies
    AuditEntry.objects.bulk_create(
        AuditEntry(user=user, study=study, action=action, subject=subject, changes=listed) for study in concerned
    )


def differences(old: Mapping[str, Any], new: Mapping[str, Any]) -> list[Change]:
    return [(key, old.get(key), new.get(key)) for key in {**old, **new} if _text(old.get(key)) != _text(new.get(key))]


def _text(value: Any) -> str:
    return "" if value is None else str(value).replace("\x00", "")
