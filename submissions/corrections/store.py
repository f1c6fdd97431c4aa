"""Reading and saving a study's corrections.

A kind keeps each set under a name of its own, and reads it from `Study.settings`. A site's is `Site.corrections`.
Every version is kept, with who saved it and when. Save inside `changing`, so that builds go out of date.
"""

from typing import Any

from django.contrib.auth.models import User

from submissions.models import CorrectionVersion, Study


def save(study: Study, name: str, content: Any, by: User) -> None:
    """Saving what is in force already makes no version."""
    study.refresh_from_db(fields=["settings"])
    if study.settings.get(name) != content:
        study.correction_versions.create(name=name, content=content, saved_by=by)
        study.refresh_from_db(fields=["settings"])


def save_site(study: Study, number: str, corrections: list[dict[str, Any]], by: User) -> None:
    site, _ = study.sites.get_or_create(number=number)
    if site.corrections != corrections:
        study.correction_versions.create(site=site, name=CorrectionVersion.OF_SITE, content=corrections, saved_by=by)


def of_sites(study: Study) -> dict[str, list[dict[str, Any]]]:
    """By site number, in the database's order, which is part of a build's fingerprint."""
    versions = CorrectionVersion.objects.filter(study=study, site__isnull=False).in_force()
    last = versions.order_by("site__number").values_list("site__number", "content")
    return {number: corrections or [] for number, corrections in last}
