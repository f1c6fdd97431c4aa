"""Deliverables, their builds, and what a build leaves: outputs and findings."""

from pathlib import Path, PurePosixPath

from django.conf import settings
from django.db import models
from django.urls import reverse

from submissions import store
from submissions.engine import findings
from submissions.frozen import FrozenStudy
from submissions.models.studies import Study


class Deliverable(models.Model):
    """One kind of deliverable for one study or, pooled, for several."""

    kind = models.CharField(max_length=30)
    studies = models.ManyToManyField(Study, related_name="deliverables")
    pool_name = models.CharField(max_length=120, blank=True)
    options = models.JSONField(default=dict)
    fingerprint = models.CharField(max_length=64, blank=True)  # of what a build would be given now
    latest = models.ForeignKey("Build", models.SET_NULL, null=True, related_name="+")
    latest_built = models.ForeignKey("Build", models.SET_NULL, null=True, related_name="+")
    in_review = models.ForeignKey("Build", models.PROTECT, null=True, related_name="+")
    released = models.ForeignKey("Build", models.PROTECT, null=True, related_name="+")

    class Meta:
        ordering = ["id"]

    def get_absolute_url(self) -> str:
        return reverse("deliverable", args=[self.pk])

    @property
    def is_out_of_date(self) -> bool:
        return self.latest_built is not None and self.latest_built.fingerprint != self.fingerprint


class Precheck(models.Model):
    """The errors that a build would find in the lead's files. They hold while the deliverable has this fingerprint."""

    deliverable = models.OneToOneField(Deliverable, models.CASCADE, related_name="precheck")
    fingerprint = models.CharField(max_length=64)
    errors = models.PositiveIntegerField()
    first_error = models.TextField(blank=True)


class Build(models.Model):
    class Status(models.TextChoices):
        QUEUED = "queued"
        RUNNING = "running"
        BUILT = "built"
        FAILED = "failed"
        CANCELLED = "cancelled"

    class Review(models.TextChoices):
        DRAFT = "draft"
        IN_REVIEW = "in_review", "In review"
        REJECTED = "rejected"
        RELEASED = "released"
        SUPERSEDED = "superseded"

    ACTIVE = (Status.QUEUED, Status.RUNNING)

    deliverable = models.ForeignKey(Deliverable, models.PROTECT, related_name="builds")
    number = models.PositiveIntegerField()
    inputs = models.JSONField()  # the JSON form of `frozen_studies`
    options = models.JSONField()
    fingerprint = models.CharField(max_length=64)
    is_trial = models.BooleanField(default=False)
    status = models.CharField(max_length=10, choices=Status, default=Status.QUEUED, db_index=True)
    stage = models.TextField(blank=True)
    percent = models.PositiveSmallIntegerField(default=0)
    attempt = models.PositiveSmallIntegerField(default=0)
    spared = models.PositiveSmallIntegerField(default=0)  # attempts whose end is not held against the build
    worker = models.CharField(max_length=32, blank=True, default="", db_default="")  # the last to claim it
    heard = models.DateTimeField(auto_now_add=True)  # when it was last sent, or its worker last reported
    errors = models.PositiveIntegerField(default=0)
    warnings = models.PositiveIntegerField(default=0)
    review = models.CharField(max_length=10, choices=Review, default=Review.DRAFT)
    rejection = models.TextField(blank=True)
    started_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    created = models.DateTimeField(auto_now_add=True)
    began = models.DateTimeField(null=True)
    ended = models.DateTimeField(null=True)

    class Meta:
        ordering = ["-id"]
        constraints = [models.UniqueConstraint("deliverable", "number", name="one_build_number")]

    def get_absolute_url(self) -> str:
        return reverse("build", args=[self.pk])

    @property
    def frozen_studies(self) -> list[FrozenStudy]:
        """Each study's details and files, as they were when the build was started."""
        return [FrozenStudy.from_json(study) for study in self.inputs]

    @property
    def is_active(self) -> bool:
        return self.status in self.ACTIVE

    @property
    def seconds(self) -> float | None:
        return (self.ended - self.began).total_seconds() if self.began and self.ended else None


class Output(models.Model):
    build = models.ForeignKey(Build, models.PROTECT, related_name="outputs")
    path = models.TextField()
    title = models.TextField()
    use = models.CharField(max_length=10)
    sha256 = models.CharField(max_length=64)
    size = models.BigIntegerField()

    class Meta:
        ordering = ["id"]
        constraints = [models.UniqueConstraint("build", "path", name="one_output")]

    def get_absolute_url(self) -> str:
        return reverse("output", args=[self.pk])

    @property
    def name(self) -> str:
        return PurePosixPath(self.path).name

    @property
    def is_pdf(self) -> bool:
        return self.path.endswith(".pdf")

    @property
    def local_path(self) -> Path:
        return store.local_path(self.sha256)


class Finding(models.Model):
    build = models.ForeignKey(Build, models.PROTECT, related_name="findings")
    code = models.CharField(max_length=60)
    severity = models.CharField(max_length=10)
    message = models.TextField()
    location = models.JSONField()
    remedy = models.TextField(blank=True)
    items = models.JSONField(default=list)
    records = models.JSONField(default=dict)  # their numbers, by the dataset's file

    class Meta:
        ordering = ["id"]

    @property
    def plain(self) -> findings.Finding:
        return findings.Finding.from_dict(vars(self))

    @property
    def identity(self) -> str:
        return self.plain.identity
