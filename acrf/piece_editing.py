"""Correcting what was found on one page of the CRF."""

from typing import Any

from django.http import Http404, QueryDict

from acrf.forms import PageForm
from acrf.workspace import CrfNow
from submissions import audit
from submissions.corrections.conflicts import Shown, fields_of


class PieceEdit:
    """`place` counts the pieces that were found, and so stays the same when a correction adds one."""

    def __init__(self, crf: CrfNow, place: int):
        found = [piece for piece in crf.reading.pieces if not piece.is_added]
        if place >= len(found):
            raise Http404
        self.crf = crf
        self.place = place
        self.piece = found[place]
        self.identity = crf.reading.identities[place]
        self.earlier: list[dict[str, Any]] = crf.corrections.get("pages", [])
        of_piece = (correction for correction in self.earlier if self.identity.items() <= correction.items())
        self.correction: dict[str, Any] = next(of_piece, {})

    def form(self, data: QueryDict | None = None) -> PageForm:
        initial = {
            "form": self.piece.form,
            "domains": ", ".join(self.piece.domains),
            "everywhere": self.correction.get("everywhere", False),
            "also": self.correction.get("also"),
        }
        return PageForm(data, initial=initial)

    def shown(self) -> Shown:
        about = f"Page {self.piece.page + 1} ({self.piece.found_as or 'no form'})"
        return Shown(fields_of(self.form(), about), [self.crf.inputs, self.correction])

    def without_correction(self) -> list[dict[str, Any]]:
        return [correction for correction in self.earlier if correction is not self.correction]

    def with_correction(self, entered: dict[str, Any]) -> list[dict[str, Any]]:
        """Domains that were left as they were found go on following the CRF."""
        correction = self.identity | entered
        if self.piece.ref:
            correction["ref"] = self.piece.ref
        if entered["domains"] == self.piece.domains and self.correction.get("domains") is None:
            correction["domains"] = None
        return [*self.without_correction(), correction]

    def changes(self, form: PageForm) -> list[audit.Change]:
        page = self.piece.page + 1
        return [(f"Page {page}: {name}", form.initial[name], form.data.get(name)) for name in form.changed_data]


def place_of(crf: CrfNow, index: int) -> int:
    """An added piece is corrected through the one that it was added to."""
    if index >= len(crf.reading.pieces):
        raise Http404
    found = [piece for piece in crf.reading.pieces[: index + 1] if not piece.is_added]
    return len(found) - 1
