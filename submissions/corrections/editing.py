"""What a view does to save a correction: read, lock, and keep the new version with its audit entry."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

from django.contrib import messages

from submissions import audit
from submissions.corrections import store
from submissions.inputs import changing
from submissions.models import Study
from submissions.permissions import UserRequest

Page = TypeVar("Page")
TRIES_WITHOUT_LOCK = 3


@contextmanager
def editing(study: Study, read: Callable[[Study], Page]) -> Iterator[Page]:
    """`changing`, with what `read` makes of the study as it stands under the lock.

    Reading files is slow, so it is done before the lock is taken. Every change leaves an audit entry: if there is a
    new one by then, the lock is given up and they are read again. Only a study that keeps changing is read under it.
    """
    for _ in range(TRIES_WITHOUT_LOCK):
        entries = study.audit.count()
        study.refresh_from_db()
        page = read(study)
        with changing(study):
            if study.audit.count() == entries:
                yield page
                return
    with changing(study):
        study.refresh_from_db()
        yield read(study)


def save_corrections(
    request: UserRequest, study: Study, name: str, content: Any, action: str, changes: Iterable[audit.Change] = ()
) -> None:
    """Inside `editing`, once the form is known not to be overtaken."""
    store.save(study, name, content, request.user)
    audit.record(request.user, study, action, changes=changes)
    messages.success(request, "Saved. It applies from the next build.")
