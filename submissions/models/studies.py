from typing import Any

from django.conf import settings
from django.core.validators import RegexValidator
from django.db import models, transaction
from django.urls import reverse

from submissions.models.corrections import CorrectionVersion, HasCorrections

DIGITS = [RegexValidator(r"^[0-9]*$", "Enter digits only.")]


class Studies(models.QuerySet["Study"]):
    @transaction.atomic
    def update(self, **values: Any) -> int:
        """Takes `settings` too, though it is no column."""
        if "settings" not in values:
            return super().update(**values)
        corrections, studies = values.pop("settings"), list(self.all())
        for study in studies:
            study.settings = corrections
            study.save(update_fields=["settings"])
        return super().update(**values) if values else len(studies)


class Study(HasCorrections):
    name = models.CharField(max_length=120, help_text="What your team calls it, such as its protocol number.")
    title = models.CharField(max_length=200, blank=True, help_text="If blank, it comes from the TS dataset.")
    sponsor = models.CharField(max_length=200, blank=True, help_text="If blank, it comes from the TS dataset.")
    sponsor_count = models.CharField(
        "Number of sponsors",
        max_length=2,
        blank=True,
        validators=DIGITS,
        help_text="1, unless the study changed hands.",
    )
    under_ind = models.CharField("Under IND", max_length=1, blank=True, choices=[("Y", "Yes"), ("N", "No")])
    ind = models.CharField("IND number", max_length=6, blank=True, validators=DIGITS)
    nda = models.CharField("NDA number", max_length=6, blank=True, validators=DIGITS)
    bla = models.CharField("BLA number", max_length=6, blank=True, validators=DIGITS)
    supplement = models.CharField("Supplement number", max_length=4, blank=True, validators=DIGITS)
    allows_self_approval = models.BooleanField(default=False)
    created = models.DateTimeField(auto_now_add=True)

    objects = Studies.as_manager()

    PROPERTY = "settings"
    DETAILS = ("name", "title", "sponsor", "sponsor_count", "under_ind", "ind", "nda", "bla", "supplement")

    class Meta:
        ordering = ["name", "id"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("study", args=[self.pk])

    @property
    def settings(self) -> dict[str, Any]:
        """The corrections in force, by their names, such as the FDF's column mapping."""
        return self._sets()

    @settings.setter
    def settings(self, corrections: dict[str, Any]) -> None:
        self._sets()  # so that saving can tell what has gone
        self._held = corrections

    def _owner(self) -> dict[str, Any]:
        return {"study_id": self.pk, "site": None}


class Membership(models.Model):
    study = models.ForeignKey(Study, models.CASCADE, related_name="memberships")
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="memberships")
    is_lead = models.BooleanField(default=False)
    is_programmer = models.BooleanField(default=False)
    is_reviewer = models.BooleanField(default=False)

    ROLES = {"is_lead": "Regulatory lead", "is_programmer": "Programmer", "is_reviewer": "Reviewer"}

    class Meta:
        constraints = [models.UniqueConstraint("study", "user", name="one_membership")]

    @property
    def roles(self) -> list[str]:
        return [role for role in self.ROLES if getattr(self, role)]

    @classmethod
    def names(cls, roles: list[str]) -> str:
        return ", ".join(cls.ROLES[role] for role in roles)


class Site(HasCorrections):
    """A site of the study's data, with the corrections that were made to what the FDF says of it."""

    study = models.ForeignKey(Study, models.CASCADE, related_name="sites")
    number = models.TextField()

    PROPERTY = "corrections"

    class Meta:
        constraints = [models.UniqueConstraint("study", "number", name="one_site")]

    @property
    def corrections(self) -> list[dict[str, Any]]:
        corrections: list[dict[str, Any]] = self._sets().setdefault(CorrectionVersion.OF_SITE, [])
        return corrections

    @corrections.setter
    def corrections(self, corrections: list[dict[str, Any]]) -> None:
        self._sets()[CorrectionVersion.OF_SITE] = corrections

    def _owner(self) -> dict[str, Any]:
        return {"study_id": self.study_id, "site": self}
