"""The audit trail's entry for reading a document."""

from datetime import timedelta

from django.contrib.auth.models import User
from django.utils import timezone

from submissions import audit
from submissions.builds.control import name_of
from submissions.models import AuditEntry, Output

ACTION = "Opened"
ONE_SITTING = timedelta(hours=1)


def record_opening(user: User, output: Output) -> None:
    """Once for a sitting, however many pages, findings and links lead to the document in it."""
    deliverable = output.build.deliverable
    subject = f"{output.path} of {name_of(output.build)}"
    earlier = AuditEntry.objects.filter(
        user=user,
        study__in=deliverable.studies.all(),
        action=ACTION,
        subject=f"{deliverable.pool_name}: {subject}" if deliverable.pool_name else subject,
        time__gt=timezone.now() - ONE_SITTING,
    )
    if not earlier.exists():
        audit.record(user, deliverable, ACTION, subject)
