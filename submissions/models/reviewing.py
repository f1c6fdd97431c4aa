"""What people say and do while a deliverable is reviewed. Most of it outlasts the build that it was said of."""

from django.conf import settings
from django.db import models
from django.utils import timezone

from submissions.models.builds import Build, Deliverable, Finding, Output


class ReviewRequest(models.Model):
    """Who was asked to review a build. With nobody named, any of the study's reviewers is."""

    build = models.ForeignKey(Build, models.PROTECT, related_name="review_requests")
    sent_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    sent = models.DateTimeField(auto_now_add=True)
    reviewers = models.ManyToManyField(settings.AUTH_USER_MODEL, related_name="+")
    note = models.TextField(blank=True)
    due = models.DateField(null=True)

    class Meta:
        ordering = ["id"]


class Tick(models.Model):
    """A reviewer has read a part. It holds in every build in which the part has this digest."""

    deliverable = models.ForeignKey(Deliverable, models.PROTECT, related_name="ticks")
    reviewer = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    build = models.ForeignKey(Build, models.PROTECT, related_name="+")  # in which it was read
    key = models.TextField()
    digest = models.CharField(max_length=64)
    ticked = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["id"]


class Explanation(models.Model):
    """Why a warning is acceptable. The latest holds in every build that has the same finding."""

    deliverable = models.ForeignKey(Deliverable, models.PROTECT, related_name="explanations")
    finding = models.ForeignKey(Finding, models.PROTECT, related_name="+")  # that it was written for
    identity = models.CharField(max_length=64)  # that finding's
    text = models.TextField()
    author = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    written = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["id"]


class Thread(models.Model):
    """Comments on one place in a page, or on one finding."""

    deliverable = models.ForeignKey(Deliverable, models.PROTECT, related_name="threads")
    build = models.ForeignKey(Build, models.PROTECT, related_name="+")  # in which it was begun
    finding = models.ForeignKey(Finding, models.PROTECT, null=True, related_name="+")
    output = models.ForeignKey(Output, models.PROTECT, null=True, related_name="+")
    page = models.PositiveIntegerField(null=True)  # of that output, from 1
    area = models.JSONField(null=True)  # the fields of an Area
    quote = models.TextField(blank=True)  # the words that stand there
    resolved_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    resolved = models.DateTimeField(null=True)

    class Meta:
        ordering = ["id"]


class Comment(models.Model):
    """A thread's first comment, or a reply."""

    thread = models.ForeignKey(Thread, models.PROTECT, related_name="comments")
    author = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    text = models.TextField()
    written = models.DateTimeField(default=timezone.now)
    # Where it came in a commented PDF: the name that it bore there, and what tells it from others.
    signed = models.TextField(blank=True)
    annotation = models.CharField(max_length=64, blank=True)

    class Meta:
        ordering = ["id"]


class Notification(models.Model):
    class Event(models.TextChoices):
        REQUESTED = "requested"
        REJECTED = "rejected"
        RELEASED = "released"
        REPLIED = "replied"
        FAILED = "failed"

    person = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="notifications")
    event = models.CharField(max_length=20, choices=Event)
    build = models.ForeignKey(Build, models.PROTECT, related_name="+")
    thread = models.ForeignKey(Thread, models.PROTECT, null=True, related_name="+")
    caused_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    created = models.DateTimeField(auto_now_add=True)
    is_read = models.BooleanField(default=False)
    awaits_mail = models.BooleanField(default=False)
    mail_tries = models.PositiveSmallIntegerField(default=0)
    mail_after = models.DateTimeField(null=True)  # when the next try is due

    class Meta:
        ordering = ["-id"]


class MailOptOut(models.Model):
    """Someone who has turned off the emails that repeat their notifications."""

    person = models.OneToOneField(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
