"""The forms and visits that were found, and correcting them."""

from typing import Any

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse

from acrf.engine.bookmarks.workbooks import trial_visits
from acrf.engine.crf.corrections import identities
from acrf.engine.crf.names import RUNNING, key, unnumbered
from acrf.engine.crf.reading import Reading, read_crf
from acrf.forms import PageForm
from acrf.job import inputs_of
from submissions.corrections.released import CHANGED_MEANWHILE, remember, state_of
from submissions.engine.findings import Findings
from submissions.engine.runs import Source
from submissions.engine.text import tidy
from submissions.formats.pdf.reading.opening import open_pdf
from submissions.inputs import current_files, inputs_now
from submissions.kinds.study_pages import kind_page, needs_inputs
from submissions.models import Study
from submissions.permissions import Can, allowed

PIECES_PER_PAGE = 40
LONGEST_VISIT = 120


def _read(study: Study) -> tuple[Reading, dict[str, Any]]:
    """The CRF as a build would read it now, and what every page shows of it."""
    files, chosen = inputs_now(study, "acrf")
    crf, options = inputs_of(files, chosen)
    findings = Findings()
    with open_pdf(crf) as pdf:
        reading = read_crf(crf, pdf, options, findings)
    tv = None if options.matrix else options.tv
    suggested = trial_visits(Source.of(tv), findings, options.encoding) if tv else []
    file = (current_files(study, "acrf") or current_files(study, "acrf-blank"))[0]
    # Forms name a tick or a page by its place, which any file or option can shift.
    state = state_of([[source.path.name for _, source in files.files], chosen, options.corrections])
    context = {"file": file, "findings": findings.all(), "is_overridden": bool(options.bookmarks), "state": state}
    return reading, context | {"corrections": options.corrections, "suggested": suggested}


def _is_stale(request: HttpRequest, context: dict[str, Any]) -> bool:
    if is_stale := request.POST.get("state") != context["state"]:
        messages.error(request, CHANGED_MEANWHILE)
    return bool(is_stale)


@allowed(Can.READ, to_change=Can.PROGRAM)
@needs_inputs("acrf")
def pages_page(request: HttpRequest, study: Study) -> HttpResponse:
    reading, context = _read(study)
    if request.method == "POST":
        remember(request, study, "acrf", context["corrections"] | {"pages": []}, "Undid the CRF's form corrections")
        return redirect(request.path)
    wanted = request.GET.get("q", "").strip().casefold()
    starts = {copy.first for copy in reading.copies}
    rows = [
        {
            "index": n,
            "piece": piece,
            "page": piece.page + 1,
            "picture": piece.page + reading.skipped + 1,
            "starts": piece in starts,
        }
        for n, piece in enumerate(reading.pieces)
        if wanted in f"{piece.form} {' '.join(piece.domains)}".casefold()
    ]
    context["page"] = Paginator(rows, PIECES_PER_PAGE).get_page(request.GET.get("page"))
    return kind_page(request, "acrf", study, "acrf/pages.html", context)


@allowed(Can.PROGRAM)
@needs_inputs("acrf")
def piece_page(request: HttpRequest, study: Study, index: int) -> HttpResponse:
    reading, context = _read(study)
    if index >= len(reading.pieces):
        raise Http404
    found = [piece for piece in reading.pieces if not piece.is_added]
    piece = [each for each in reading.pieces[: index + 1] if not each.is_added][-1]
    mark, earlier = identities(reading.pages, found)[found.index(piece)], context["corrections"].get("pages", [])
    own: dict[str, Any] = next((each for each in earlier if mark.items() <= each.items()), {})
    initial = {
        "form": piece.form,
        "domains": ", ".join(piece.domains),
        "everywhere": own.get("everywhere", False),
        "also": own.get("also"),
    }
    form = PageForm(request.POST or None, initial=initial)
    if form.is_valid() and not _is_stale(request, context):
        entered = form.cleaned_data
        is_kept = entered["domains"] == piece.domains and own.get("domains") is None
        correction = mark | entered | {"domains": None if is_kept else entered["domains"]}
        pages = [each for each in earlier if each is not own] + ([] if "undo" in request.POST else [correction])
        changes = [
            (f"Page {piece.page + 1}: {name}", initial[name], request.POST.get(name)) for name in form.changed_data
        ]
        remember(request, study, "acrf", context["corrections"] | {"pages": pages}, "Corrected a CRF page", changes)
        return redirect(f"{reverse('acrf-pages', args=[study.pk])}?page={index // PIECES_PER_PAGE + 1}")
    context |= {"form": form, "piece": piece, "picture": piece.page + reading.skipped + 1, "has_correction": bool(own)}
    return kind_page(request, "acrf", study, "acrf/piece.html", context)


@allowed(Can.READ, to_change=Can.PROGRAM)
@needs_inputs("acrf")
def visits_page(request: HttpRequest, study: Study) -> HttpResponse:
    reading, context = _read(study)
    corrections, links = context["corrections"], reading.links
    visits = [visit for visit in links.visits if visit != RUNNING] or context["suggested"]
    visits = [*dict.fromkeys([*visits, *corrections.get("visits", [])]), RUNNING]
    forms = list({key(copy.form): unnumbered(copy.form) for copy in reading.copies}.values())
    marked = {(visit, key(copy.form)) for visit, copies in links.visits.items() for copy in copies}
    cells = {
        f"{f}-{v}": (visit, form, (visit, key(form)) in marked)
        for f, form in enumerate(forms)
        for v, visit in enumerate(visits)
    }
    if request.method == "POST":
        if _is_stale(request, context):
            return redirect(request.path)
        if len(tidy(request.POST.get("visit", ""))) <= LONGEST_VISIT or "undo" in request.POST:
            _save_visits(request, study, corrections, cells, links.unmatched)
            return redirect(request.path)
        messages.error(request, f"Nothing was saved: a visit's name has at most {LONGEST_VISIT} characters.")
        ticked = set(request.POST.getlist("cell"))
        cells = {name: (visit, form, name in ticked) for name, (visit, form, _) in cells.items()}
    rows = [(form, [(f"{f}-{v}", *cells[f"{f}-{v}"]) for v in range(len(visits))]) for f, form in enumerate(forms)]
    near = [(theirs, ours) for theirs, ours in links.unmatched.items() if ours]
    is_corrected = any(corrections.get(name) for name in ("marks", "matches", "visits"))
    context |= {"visits": visits, "rows": rows, "near": near, "is_corrected": is_corrected}
    return kind_page(request, "acrf", study, "acrf/visits.html", context)


def _save_visits(
    request: HttpRequest,
    study: Study,
    corrections: dict[str, Any],
    cells: dict[str, tuple[str, str, bool]],
    unmatched: dict[str, str],
) -> None:
    changes: list[tuple[str, Any, Any]] = []
    changed: dict[str, Any] = {}
    theirs = request.POST.get("match", "")
    if "undo" in request.POST:
        changed = {"marks": [], "matches": {}, "visits": []}
    elif theirs not in unmatched or "cell" in request.POST:  # ticks made before a match is confirmed are saved too
        changed, changes = _ticks(request, corrections, cells)
    if theirs in unmatched:
        changed["matches"] = corrections.get("matches", {}) | {theirs: unmatched[theirs]}
        changes.append((f"The form meant by {theirs}", "", unmatched[theirs]))
    remember(request, study, "acrf", corrections | changed, "Corrected the CRF's visits", changes)


def _ticks(
    request: HttpRequest, corrections: dict[str, Any], cells: dict[str, tuple[str, str, bool]]
) -> tuple[dict[str, Any], list[tuple[str, Any, Any]]]:
    """The marks and visits as the form has them, and how they differ from those that it showed."""
    changes: list[tuple[str, Any, Any]] = []
    ticked = set(request.POST.getlist("cell"))
    marks = {(mark["visit"], key(mark["form"])): mark for mark in corrections.get("marks", [])}
    for name, (visit, form, was_set) in sorted(cells.items(), key=lambda cell: int(cell[0].partition("-")[2])):
        if (name in ticked) != was_set:
            marks[visit, key(form)] = {"visit": visit, "form": form, "is_set": not was_set}
            changes.append((f"{form} at {visit}", "X" * was_set, "X" * (not was_set)))
    order = {visit: n for n, (visit, _, _) in enumerate(cells.values())}
    added = tidy(request.POST.get("visit", "").replace("\x00", ""))
    changed = {
        "marks": sorted(marks.values(), key=lambda mark: order.get(mark["visit"], -1)),
        "visits": [*corrections.get("visits", []), *filter(None, [added])],
    }
    return changed, changes
