"""The versions of what people correct in the browser. See submissions/corrections/store.py."""

from collections.abc import Iterable
from copy import deepcopy
from typing import Any, ClassVar

from django.conf import settings
from django.db import models, transaction
from django.utils import timezone


class Versions(models.QuerySet["CorrectionVersion"]):
    def in_force(self) -> "Versions":
        """The last version of each set of corrections, unless that withdrew the set."""
        last_ids = self.order_by().values("study", "site", "name").annotate(last=models.Max("id")).values("last")
        return self.filter(pk__in=last_ids, content__isnull=False)

    def by_name(self) -> dict[str, Any]:
        return dict(self.in_force().values_list("name", "content"))


class CorrectionVersion(models.Model):
    """One set of corrections, whole, as someone saved it. A change is a new row."""

    OF_SITE = "site"  # the name of every set that has a site

    study = models.ForeignKey("Study", models.CASCADE, related_name="correction_versions")
    site = models.ForeignKey("Site", models.CASCADE, null=True, related_name="correction_versions")
    name = models.TextField()  # chosen by the kind, such as fdf_columns
    content = models.JSONField(null=True)
    saved_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    saved = models.DateTimeField(null=True, default=timezone.now)  # unknown for what was stored without versions

    objects = Versions.as_manager()

    class Meta:
        ordering = ["id"]


class HasCorrections(models.Model):
    """For a model with a property that stands for its corrections, and that is read and assigned like a field.

    They are fetched at the first reading. `save` adds a version of each set that has been changed since.
    """

    PROPERTY: ClassVar[str]
    _fetched: dict[str, Any] | None = None
    _held: dict[str, Any] | None = None

    class Meta:
        abstract = True

    def save(self, *args: Any, update_fields: Any = None, **kwargs: Any) -> None:
        is_included = update_fields is None or self.PROPERTY in update_fields
        kwargs["update_fields"] = self._without_property(update_fields)
        with transaction.atomic():
            super().save(*args, **kwargs)
            if is_included:
                self._save_changed_sets()

    def refresh_from_db(self, using: str | None = None, fields: Any = None, from_queryset: Any = None) -> None:
        if fields is None or self.PROPERTY in fields:
            self._fetched = self._held = None
        super().refresh_from_db(using, self._without_property(fields), from_queryset)

    def _owner(self) -> dict[str, Any]:
        """The fields of a version that say whose it is."""
        raise NotImplementedError

    def _sets(self) -> dict[str, Any]:
        if self._held is None:
            self._fetched = CorrectionVersion.objects.filter(**self._owner()).by_name() if self.pk else {}
            self._held = deepcopy(self._fetched)
        return self._held

    def _save_changed_sets(self) -> None:
        fetched, held = self._fetched or {}, self._held or {}
        for name in fetched | held:
            if fetched.get(name) != held.get(name):
                CorrectionVersion.objects.create(name=name, content=held.get(name), **self._owner())
        self._fetched = deepcopy(self._held)

    def _without_property(self, fields: Iterable[str] | None) -> list[str] | None:
        return None if fields is None else [name for name in fields if name != self.PROPERTY]
