"""The forms and visits that were found, and correcting them."""

from dataclasses import dataclass

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpResponse, QueryDict
from django.shortcuts import redirect
from django.urls import reverse

from acrf.doubtful_pages import Doubt, doubts_by_page, doubts_by_piece
from acrf.engine.forms.model import Piece
from acrf.forms import PageForm
from acrf.piece_editing import PieceEdit, place_of
from acrf.visit_grid import VisitGrid, added_visit
from acrf.workspace import CORRECTIONS, CrfNow, crf_now
from submissions.corrections.conflicts import Shown, overtaken
from submissions.corrections.editing import editing, save_corrections
from submissions.kinds.study_pages import kind_page, needs_inputs, posted_number
from submissions.models import Study
from submissions.permissions import Can, UserRequest, allowed

PIECES_PER_PAGE = 40
LONGEST_VISIT = 120


@dataclass(frozen=True)
class PageRow:
    index: int  # among the pieces
    piece: Piece
    page: int  # from 1
    picture: int
    starts: bool
    doubts: list[Doubt]

    @property
    def is_doubtful(self) -> bool:
        return bool(self.doubts)


@allowed(Can.READ, to_change=Can.PROGRAM)
@needs_inputs("acrf")
def pages_page(request: UserRequest, study: Study) -> HttpResponse:
    if request.method == "POST":
        return _undo_pages(request, study)
    crf = crf_now(study)
    index = _piece_on(crf, request.GET.get("at", ""))
    if index is not None and request.can.get("program"):
        return redirect("acrf-piece", study.pk, index)
    wanted = request.GET.get("q", "").strip().casefold()
    rows = [row for row in _rows(crf) if wanted in f"{row.piece.form} {' '.join(row.piece.domains)}".casefold()]
    context = crf.context() | {
        "page": Paginator(rows, PIECES_PER_PAGE).get_page(request.GET.get("page")),
        "state": _pages_shown(crf).state,
        "doubtful": len({row.page for row in rows if row.doubts}),
    }
    return kind_page(request, "acrf", study, "acrf/pages.html", context)


def _piece_on(crf: CrfNow, page: str) -> int | None:
    """Of those on the page of the CRF that a finding names, a doubtful one before the others."""
    return next((row.index for row in _rows(crf) if str(row.page) == page), None)


def _rows(crf: CrfNow) -> list[PageRow]:
    """The doubtful pages first."""
    starts = {copy.first for copy in crf.reading.copies}
    doubts = doubts_by_piece(crf.reading.findings, crf.reading.pieces)
    rows = []
    for index, piece in enumerate(crf.reading.pieces):
        page = piece.page + 1
        reasons = doubts.get(piece, [])
        if not piece.form and not piece.is_front:
            reasons = [Doubt("The page belongs to no form, and has no bookmark"), *reasons]
        rows.append(PageRow(index, piece, page, crf.picture_of(piece.page), piece in starts, reasons))
    return sorted(rows, key=lambda row: not row.is_doubtful)


def _list_page(crf: CrfNow, index: int) -> int:
    """That of the list on which a piece was shown."""
    place = next((place for place, row in enumerate(_rows(crf)) if row.index == index), 0)
    return place // PIECES_PER_PAGE + 1


def _pages_shown(crf: CrfNow) -> Shown:
    return Shown(basis=crf.corrections.get("pages", []))


def _undo_pages(request: UserRequest, study: Study) -> HttpResponse:
    with editing(study, crf_now) as crf:
        if overtaken(request, _pages_shown(crf), needs_state=False) is None:
            corrections = crf.corrections | {"pages": []}
            save_corrections(request, study, CORRECTIONS, corrections, "Undid the CRF's form corrections")
    return redirect(request.path)


@allowed(Can.PROGRAM)
@needs_inputs("acrf")
def piece_page(request: UserRequest, study: Study, index: int) -> HttpResponse:
    if request.method == "POST":
        return _save_piece(request, study, index)
    crf = crf_now(study)
    edit = PieceEdit(crf, place_of(crf, index))
    return _show_piece(request, study, edit, edit.form())


def _save_piece(request: UserRequest, study: Study, index: int) -> HttpResponse:
    with editing(study, crf_now) as crf:
        place = posted_number(request, "place") if "place" in request.POST else place_of(crf, index)
        edit = PieceEdit(crf, place)
        retyped = overtaken(request, edit.shown())
        form = edit.form(retyped or request.POST)
        if retyped is None and form.is_valid():
            pages = edit.without_correction() if "undo" in request.POST else edit.with_correction(form.cleaned_data)
            corrections = crf.corrections | {"pages": pages}
            save_corrections(request, study, CORRECTIONS, corrections, "Corrected a CRF page", edit.changes(form))
            return redirect(reverse("acrf-pages", args=[study.pk], query={"page": _list_page(crf, index)}))
    return _show_piece(request, study, edit, form)


def _show_piece(request: UserRequest, study: Study, edit: PieceEdit, form: PageForm) -> HttpResponse:
    doubts = doubts_by_page(edit.crf.reading.findings).get(edit.piece.page + 1, [])
    headings = dict.fromkeys(doubt.heading for doubt in doubts if doubt.heading not in ("", edit.piece.form))
    context = edit.crf.context() | {
        "form": form,
        "state": edit.shown().state,
        "place": edit.place,
        "piece": edit.piece,
        "picture": edit.crf.picture_of(edit.piece.page),
        "doubts": doubts,
        "headings": list(headings),
        "has_correction": bool(edit.correction),
    }
    return kind_page(request, "acrf", study, "acrf/piece.html", context)


@allowed(Can.READ, to_change=Can.PROGRAM)
@needs_inputs("acrf")
def visits_page(request: UserRequest, study: Study) -> HttpResponse:
    if request.method == "POST":
        return _save_visits(request, study)
    return _show_visits(request, study, VisitGrid(crf_now(study)))


def _save_visits(request: UserRequest, study: Study) -> HttpResponse:
    with editing(study, crf_now) as crf:
        grid = VisitGrid(crf)
        retyped = overtaken(request, grid.shown())
        is_too_long = len(added_visit(request.POST)) > LONGEST_VISIT and "undo" not in request.POST
        if retyped is None and not is_too_long:
            corrections, changes = grid.corrected(request.POST)
            save_corrections(request, study, CORRECTIONS, corrections, "Corrected the CRF's visits", changes)
            return redirect(request.path)
    if is_too_long:
        messages.error(request, f"Nothing was saved: a visit's name has at most {LONGEST_VISIT} characters.")
    return _show_visits(request, study, grid, retyped or request.POST)


def _show_visits(request: UserRequest, study: Study, grid: VisitGrid, typed: QueryDict | None = None) -> HttpResponse:
    crf = grid.crf
    ticked = {cell.name for cell in grid.cells() if cell.is_set} if typed is None else set(typed.getlist("cell"))
    unmatched = crf.reading.unmatched
    context = crf.context() | {
        "state": grid.shown().state,
        "visits": grid.visits,
        "rows": grid.rows,
        "ticked": ticked,
        "added_visit": typed.get("visit", "") if typed else "",
        "near": [(matrix_name, crf_name) for matrix_name, crf_name in unmatched.items() if crf_name],
        "is_corrected": any(crf.corrections.get(name) for name in ("marks", "matches", "visits")),
    }
    return kind_page(request, "acrf", study, "acrf/visits.html", context)
