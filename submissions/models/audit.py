"""The entries of the audit trail."""

from django.conf import settings
from django.db import models

from submissions.models.builds import Deliverable
from submissions.models.studies import Study


class AuditEntry(models.Model):
    """The database refuses to change or delete one."""

    time = models.DateTimeField(auto_now_add=True)
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    study = models.ForeignKey(Study, models.PROTECT, null=True, related_name="audit")
    # With an index or a constraint, SQLite would remake the table to migrate back, and lose its triggers.
    pool = models.ForeignKey(
        Deliverable, models.PROTECT, null=True, related_name="+", db_index=False, db_constraint=False
    )
    action = models.CharField(max_length=60)
    subject = models.TextField(blank=True)
    changes = models.JSONField(default=list)  # of [what, old value, new value]

    class Meta:
        ordering = ["-id"]
