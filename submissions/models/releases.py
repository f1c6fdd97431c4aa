"""Approved builds."""

from django.conf import settings
from django.db import models

from submissions.models.builds import Build


class Release(models.Model):
    """An approval. The database refuses to change or delete one."""

    build = models.OneToOneField(Build, models.PROTECT, related_name="release")
    approved_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    approved = models.DateTimeField(auto_now_add=True)
    confirmed_by = models.CharField(max_length=30)  # how the approver showed who they are
    hashes = models.JSONField()  # each output's path: its SHA-256
    accepted = models.JSONField()  # of [a warning, the reason for accepting it]
    # Whose words each reason is, in the same order. Without it, all are the approver's.
    explained_by = models.JSONField(null=True)

    class Meta:
        ordering = ["-id"]
