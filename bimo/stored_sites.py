"""A site's corrections in the store: reading them beside the FDF, and saving them with their audit entry."""

from dataclasses import dataclass

from django.contrib.auth.models import User
from django.http import Http404, QueryDict

from bimo import uses
from bimo.engine.fdf.corrections import Correction
from bimo.fdf_reading import Fdf, fdf_files, site_entry
from bimo.site_forms import SiteAsRead, SiteForms, site_fields, site_forms
from bimo.workspace import study_now
from submissions import audit
from submissions.corrections import store
from submissions.corrections.conflicts import Shown
from submissions.models import StoredFile, Study


@dataclass(frozen=True)
class StoredSite:
    file: StoredFile | None
    site: SiteAsRead
    corrections: list[Correction]

    def forms(self, data: QueryDict | None = None) -> SiteForms:
        return site_forms(self.site, self.corrections, data)

    def shown(self) -> Shown:
        """By the site's own page."""
        return Shown(site_fields(self.forms()), [self.file and self.file.pk, self.corrections])


def shown_in_table(study: Study, file: StoredFile | None, corrections: list[Correction]) -> Shown:
    return Shown(basis=[file and file.pk, study.settings.get(uses.FDF_COLUMNS, {}), corrections])


def read_site(number: str, study: Study, study_id: str = "") -> StoredSite:
    """`study_id` says which study's site it is, where the data holds several."""
    file, _ = fdf_files(study)
    corrections = store.of_sites(study).get(number, [])
    found = study_now(study).read(site_entry, Fdf.of(file), number, study_id, corrections)
    if found is None:
        raise Http404
    entry, country = found
    return StoredSite(file, SiteAsRead(number, entry, country), corrections)


def save_site(study: Study, user: User, number: str, old: list[Correction], new: list[Correction]) -> None:
    """Inside `editing`."""
    store.save_site(study, number, new, user)
    audit.record(user, study, "Corrected a site", f"Site {number}", _changes(old, new))


def _changes(old: list[Correction], new: list[Correction]) -> list[audit.Change]:
    as_read = _values(old + new, "was")
    before, after = as_read | _values(old, "now"), as_read | _values(new, "now")
    accepted_before, accepted = _accepted(old), _accepted(new)
    splits = [
        (name, _standing(text, name in accepted_before), _standing(text, name in accepted))
        for name, text in after.items()
        if text and text == before[name] and (name in accepted_before) != (name in accepted)
    ]
    return [*audit.differences(before, after), *splits]


def _values(corrections: list[Correction], which: str) -> dict[str, str]:
    return {f"{correction['person']} {correction['field']}".strip(): correction[which] for correction in corrections}


def _accepted(corrections: list[Correction]) -> dict[str, str]:
    """The parts of splits that were accepted as they were proposed."""
    return _values([correction for correction in corrections if correction["now"] == correction["was"]], "now")


def _standing(text: str, is_accepted: bool) -> str:
    return f"{text} ({'accepted' if is_accepted else 'proposed'})"
