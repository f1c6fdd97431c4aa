from django.conf import settings
from django.db import models
from django.urls import reverse

from submissions import store
from submissions.formats.runs import Source
from submissions.models.studies import Study


class StoredFile(models.Model):
    """One version of one of a study's files."""

    class State(models.TextChoices):
        CURRENT = "current", "In use"
        PENDING = "pending", "Not accepted"
        REPLACED = "replaced", "Replaced"
        REMOVED = "removed", "Removed"

    study = models.ForeignKey(Study, models.PROTECT, related_name="files")
    name = models.TextField()
    folder = models.TextField(blank=True)  # where it stood in the upload
    batch = models.CharField(max_length=64, blank=True)  # the same for files that were dropped together
    version = models.PositiveIntegerField()
    state = models.CharField(max_length=10, choices=State, default=State.CURRENT)
    sha256 = models.CharField(max_length=64)
    size = models.BigIntegerField()
    modified = models.DateTimeField(null=True)  # by the uploader's machine, where known
    taken_for = models.CharField(max_length=30, blank=True)
    is_corrected = models.BooleanField(default=False)  # a person chose, so later versions are taken for the same
    dataset = models.CharField(max_length=100, blank=True)
    rows = models.BigIntegerField(null=True)
    columns = models.IntegerField(null=True)
    summary = models.TextField(blank=True)
    problem = models.TextField(blank=True)
    uploaded_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    uploaded = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["id"]
        constraints = [
            models.UniqueConstraint("study", "name", "version", name="one_file_version"),
            models.UniqueConstraint("study", "name", condition=models.Q(state="current"), name="one_current_file"),
        ]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("file", args=[self.pk])

    @property
    def source(self) -> Source:
        return Source(
            store.local_path(self.sha256), self.name, self.dataset, self.modified.timestamp() if self.modified else None
        )
