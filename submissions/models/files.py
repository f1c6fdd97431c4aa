"""A study's uploaded files."""

from django.conf import settings
from django.db import models
from django.urls import reverse

from submissions import store
from submissions.engine.runs import Source
from submissions.models.studies import Study


class StoredFile(models.Model):
    """One version of one of a study's files."""

    class State(models.TextChoices):
        CURRENT = "current", "In use"
        PENDING = "pending", "Not accepted"
        REPLACED = "replaced", "Replaced"
        REMOVED = "removed", "Removed"
        HELD = "held", "Awaits a choice"  # another file has its name
        DECLINED = "declined", "Not chosen"

    study = models.ForeignKey(Study, models.PROTECT, related_name="files")
    name = models.TextField()
    folder = models.TextField(blank=True)  # where it stood in the upload
    batch = models.CharField(max_length=64, blank=True)  # the same for files that were dropped together
    seen_in = models.CharField(max_length=64, blank=True)  # the last batch that brought it again, unchanged
    replaces = models.ForeignKey("self", models.PROTECT, null=True, related_name="+")  # when it was uploaded
    is_edited = models.BooleanField(default=False)  # made by a form in the browser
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
    def plain_name(self) -> str:
        """Without the folder, which `name` has where files of one name are used side by side."""
        return self.name.rpartition("/")[2]

    @property
    def path(self) -> str:
        """As it stood in the upload."""
        return f"{self.folder}/{self.plain_name}" if self.folder else self.plain_name

    @property
    def source(self) -> Source:
        return Source(
            store.local_path(self.sha256), self.name, self.dataset, self.modified.timestamp() if self.modified else None
        )


class Upload(models.Model):
    """An upload that has not ended: it is under way, or it broke off."""

    study = models.ForeignKey(Study, models.CASCADE, related_name="uploads")
    batch = models.CharField(max_length=64)  # as its files have it
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    began = models.DateTimeField()
    updated = models.DateTimeField()
    stage = models.TextField()
    done = models.FloatField()  # the share of that stage, from 0 to 1
    is_partly_in_use = models.BooleanField(default=False)

    class Meta:
        constraints = [models.UniqueConstraint("study", "batch", name="one_upload_of_a_batch")]
