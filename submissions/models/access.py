"""Invitations, API tokens and sign-on links. Only a digest of each secret is stored."""

import hashlib
import secrets

from django.conf import settings
from django.db import models

from submissions.models.studies import Study


def new_secret() -> str:
    return secrets.token_urlsafe(32)


def digest(secret: str) -> str:
    """A secret is random and long, so a fast hash keeps it as safe as a slow one."""
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()


class Invitation(models.Model):
    """To someone who has no account yet. It is deleted when it is accepted."""

    study = models.ForeignKey(Study, models.CASCADE, related_name="invitations")
    name = models.CharField(max_length=150)
    roles = models.JSONField()
    digest = models.CharField(max_length=64, unique=True)
    invited_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    expires = models.DateTimeField()

    class Meta:
        ordering = ["id"]


class ApiToken(models.Model):
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="tokens")
    name = models.CharField(max_length=100)
    digest = models.CharField(max_length=64, unique=True)
    created = models.DateTimeField(auto_now_add=True)
    used = models.DateField(null=True)

    class Meta:
        ordering = ["id"]


class SignOnLink(models.Model):
    """Who an account is at a provider. The subject never changes there, as an email address may."""

    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="sign_on_links")
    issuer = models.CharField(max_length=500)
    subject = models.CharField(max_length=255)
    created = models.DateTimeField(auto_now_add=True)

    class Meta:
        ordering = ["id"]
        constraints = [
            models.UniqueConstraint(fields=["issuer", "subject"], name="one_account_for_a_subject"),
            models.UniqueConstraint(fields=["issuer", "user"], name="one_subject_for_an_account"),
        ]
