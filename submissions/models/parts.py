"""The parts of a finished build, which a worker reads from its outputs."""

from django.db import models

from submissions.comparing import model
from submissions.models.builds import Build, Output


class Survey(models.Model):
    """The reading of one build's parts. Any two builds that have theirs can be compared."""

    class Status(models.TextChoices):
        QUEUED = "queued"
        RUNNING = "running"
        DONE = "done"
        FAILED = "failed"

    build = models.OneToOneField(Build, models.PROTECT, related_name="survey")
    status = models.CharField(max_length=10, choices=Status, default=Status.QUEUED, db_index=True)
    attempt = models.PositiveSmallIntegerField(default=0)
    heard = models.DateTimeField(auto_now_add=True)  # when it was last sent, or its worker last reported
    edition = models.PositiveSmallIntegerField(default=0)  # of the rules by which its digests were made
    percent = models.PositiveSmallIntegerField(default=0)
    problem = models.TextField(blank=True)

    class Meta:
        ordering = ["id"]


class Part(models.Model):
    build = models.ForeignKey(Build, models.PROTECT, related_name="parts")
    output = models.ForeignKey(Output, models.PROTECT, related_name="parts")
    key = models.TextField()
    title = models.TextField()
    group = models.TextField(blank=True)
    digest = models.CharField(max_length=64)
    first_page = models.PositiveIntegerField(null=True)
    page_digests = models.JSONField(default=list)
    ignored = models.JSONField(default=list)

    class Meta:
        ordering = ["id"]

    @property
    def pages(self) -> range:
        """In its output, from 1."""
        first = self.first_page or 1
        return range(first, first + len(self.page_digests))

    @property
    def plain(self) -> model.Part:
        return model.Part(
            self.key,
            self.title,
            self.output.path,
            self.digest,
            self.group,
            self.first_page,
            tuple(self.page_digests),
            tuple(self.ignored),
        )
