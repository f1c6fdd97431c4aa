from django.conf import settings
from django.core.validators import RegexValidator
from django.db import models
from django.urls import reverse

DIGITS = [RegexValidator(r"^[0-9]*$", "Enter digits only.")]


class Study(models.Model):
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
    settings = models.JSONField(default=dict)  # what the kinds remember, such as the FDF's column mapping
    allows_self_approval = models.BooleanField(default=False)
    created = models.DateTimeField(auto_now_add=True)

    DETAILS = ("name", "title", "sponsor", "sponsor_count", "under_ind", "ind", "nda", "bla", "supplement")

    class Meta:
        ordering = ["name", "id"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("study", args=[self.pk])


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


class Site(models.Model):
    """A site of the study's data, with the corrections that were made to what the FDF says of it."""

    study = models.ForeignKey(Study, models.CASCADE, related_name="sites")
    number = models.TextField()
    corrections = models.JSONField(default=list)

    class Meta:
        constraints = [models.UniqueConstraint("study", "number", name="one_site")]
