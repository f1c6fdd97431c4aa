"""An upload that has begun and not ended: the upload page shows its progress, and a build says that it lacks files."""

import time
from datetime import timedelta

from django.contrib.auth.models import User
from django.db.models import Q
from django.utils import timezone

from submissions.engine.findings import Finding, Severity
from submissions.models import Study, Upload
from submissions.storable import storable

PROGRESS_SECONDS = 1
SILENCE = timedelta(minutes=5)  # after which an upload that has changed nothing is taken to have gone
REMEMBERED = timedelta(days=7)  # for one that broke off when part of it was in use


class UnderWay:
    """Keeps the row of one request's upload. A small, quick upload never has one."""

    def __init__(self, study: Study, user: User | None, batch: str) -> None:
        self.study, self.user, self.batch = study, user, batch
        self._began = timezone.now()
        self._reported = time.monotonic()

    def report(self, stage: str, done: float) -> None:
        if time.monotonic() - self._reported >= PROGRESS_SECONDS:
            self._save(stage=storable(stage), done=done)
            self._reported = time.monotonic()

    def note_part_in_use(self, done: float) -> None:
        """In the transaction that places some of its files."""
        self._save(stage="Adding the files to the study", done=done, is_partly_in_use=True)

    def end(self) -> None:
        """In the transaction that places its last files. It makes up for the same person's uploads that broke off."""
        uploads = self.study.uploads
        began = uploads.filter(batch=self.batch).values_list("began", flat=True).first() or self._began
        uploads.filter(Q(batch=self.batch) | Q(user=self.user, updated__lt=began)).delete()

    def forget_unless_in_use(self) -> None:
        unused = self.study.uploads.filter(batch=self.batch, is_partly_in_use=False)
        if unused.exists():  # asking needs no lock
            unused.delete()

    def _save(self, **fields: object) -> None:
        fields["updated"] = timezone.now()
        created = {**fields, "user": self.user, "began": self._began}
        self.study.uploads.update_or_create(batch=self.batch, defaults=fields, create_defaults=created)


def unfinished_uploads(study: Study) -> list[Finding]:
    now = timezone.now()
    matters = Q(updated__gt=now - SILENCE) | Q(is_partly_in_use=True, updated__gt=now - REMEMBERED)
    return [_as_finding(upload) for upload in study.uploads.filter(matters).select_related("user")]


def _as_finding(upload: Upload) -> Finding:
    began = f"{timezone.localtime(upload.began):%d %b %Y, %H:%M %Z}"
    return Finding(
        "upload.unfinished",
        Severity.WARNING,
        f"The upload that {upload.user or 'Module5'} began on {began} had not ended, so the build may lack its files.",
        remedy="Build again when it has ended. If it broke off, the same person should upload the files again.",
    )
