"""Everything that is known of a CRF before a bookmark is written."""

from dataclasses import dataclass, replace

import pikepdf

from acrf.engine.crf.corrected_schedule import follow_corrections
from acrf.engine.crf.corrections import correct_pieces, correct_visits
from acrf.engine.crf.names import key
from acrf.engine.crf.pages import Note, Page, read_pages
from acrf.engine.crf.study import printed_study
from acrf.engine.domains.assigning import find_domains
from acrf.engine.domains.define import Define, read_define
from acrf.engine.domains.labels import is_flattened, variable_domains
from acrf.engine.domains.repeats import fill_repeats
from acrf.engine.forms.by_old_bookmarks import OldBookmarks, read_old
from acrf.engine.forms.by_vendor_line import rave_fields
from acrf.engine.forms.copies import part_copies
from acrf.engine.forms.doubts import report_doubts
from acrf.engine.forms.model import Copy, Piece, copies_of
from acrf.engine.forms.starts import find_forms
from acrf.engine.options import Options
from acrf.engine.visits.headings import take_visits
from acrf.engine.visits.linking import Links, link, mark_visits
from acrf.engine.visits.listed import listed_visits
from acrf.engine.visits.schedule import Schedule
from acrf.engine.visits.time_and_events import read_time_and_events, read_untitled_table
from acrf.engine.visits.trial_visits import trial_visits
from submissions.engine.findings import Findings, Location, Refusal, counted
from submissions.engine.runs import Source
from submissions.engine.text import tidy
from submissions.formats.pdf.reading.links import Destinations
from submissions.formats.pdf.reading.opening import open_pdf

PRINTED = "/Module5Contents"  # marks the pages of a contents list that an earlier run added


@dataclass
class Reading:
    study: str
    pages: list[Page]
    pieces: list[Piece]
    copies: list[Copy]
    labels: dict[str, str]
    links: Links
    define: Define
    skipped: int  # pages of an earlier contents list, which are not among `pages`


def read_crf(source: Source, pdf: pikepdf.Pdf, options: Options, findings: Findings) -> Reading:
    """Takes an earlier contents list out of `pdf`."""
    at, corrections = source.location, options.corrections
    skipped = next((n for n, page in enumerate(pdf.pages) if PRINTED not in page.obj), 0)
    del pdf.pages[:skipped]
    pages = read_pages(source, pdf, skipped)
    schedule = Schedule()
    if options.matrix:
        from acrf.engine.visits.reader import read_schedule  # the spreadsheet libraries take a while to load

        schedule = read_schedule(Source.of(options.matrix), findings, options.encoding)
    printed = _blank_pages(Source.of(options.blank), pages) if options.blank else pages
    old = read_old(Destinations(pdf).bookmarks(), printed)
    pieces = find_forms(printed, schedule.forms, old, options.pattern, at, findings)
    table = _printed_table(source, skipped, printed, pieces, options, findings)
    known = next((known for known in (schedule, table) if known.has_visits), old.schedule)
    take_visits(printed, pieces, known, at, findings, lambda: _planned_visits(options))
    if not known.has_visits and not options.matrix:
        table = _last_resort(source, skipped, printed, pieces, options, findings)
    define = read_define(Source.of(options.define)) if options.define else Define()
    labels = find_domains(pages, pieces, define, at, findings)
    pieces = correct_pieces(pages, pieces, corrections.get("pages", []), findings)
    if not options.matrix:
        schedule = _schedule_in_crf(old, table, pieces, at, findings)
    mark_visits(printed, pieces, schedule, old.schedule)
    part_copies(printed, pieces, schedule, old.schedule, at, findings)
    copies = copies_of(pieces)
    fill_repeats(pages, copies, at, findings)
    report_doubts(printed, pieces, copies, old, at, findings)
    if schedule is old.schedule and corrections.get("pages"):
        schedule = follow_corrections(schedule, pieces, copies, at, findings)
    links = link(copies, schedule, old.schedule, corrections.get("matches", {}), at, findings)
    correct_visits(links, copies, schedule, corrections.get("marks", []), findings)
    names = options.study, _rave_project(printed), schedule.study, old.study, define.study, options.study_otherwise
    study = next(filter(None, map(tidy, names)), "") or _guess_study(printed, at, findings)
    return Reading(study, pages, pieces, copies, labels, links, define, skipped)


def _guess_study(pages: list[Page], at: Location, findings: Findings) -> str:
    study = printed_study(pages) or "Annotated CRF"
    findings.note("acrf.study", f"The top bookmark is “{study}”.", at, "Give the study's id in the options.")
    return study


def _planned_visits(options: Options) -> list[str]:
    """TV is only a witness here. Its faults are reported where a matrix is made of it."""
    try:
        return trial_visits(Source.of(options.tv), Findings(), options.encoding) if options.tv else []
    except Refusal:
        return []


def _blank_pages(source: Source, annotated: list[Page]) -> list[Page]:
    """With the annotations of the others, which show that a page is no end matter, divider or contents list."""
    count = len(annotated)
    with open_pdf(source) as pdf:
        if len(pdf.pages) != count:
            message = f"The blank CRF has {counted(len(pdf.pages), 'page')}, and the annotated one {count:,}."
            raise Refusal("acrf.blank-differs", message, source.location, "Give the one that was annotated, or none.")
        pairs = zip(read_pages(source, pdf), annotated, strict=True)
    return [replace(blank, notes=_notes_added(blank, page)) for blank, page in pairs]


def _notes_added(blank: Page, annotated: Page) -> list[Note]:
    """Flattened ones too. A remark or a legend on the first page leaves it a cover."""
    printed = {line.text for line in blank.lines}
    added = [line for line in annotated.lines if line.text not in printed]
    notes = annotated.notes or [Note(line.text, "", line.top) for line in added if is_flattened(line.text)]
    return [note for note in notes if blank.number > 0 or variable_domains(note.text)]


def _rave_project(pages: list[Page]) -> str:
    fields = (field for page in pages[:5] for field in rave_fields(page))
    return next((field.value for field in fields if field.label == "project"), "")


def _printed_table(
    source: Source, skipped: int, printed: list[Page], pieces: list[Piece], options: Options, findings: Findings
) -> Schedule:
    """Beside a matrix, the table's pages are still no form, but its faults do not matter."""
    if options.blank:
        source, skipped = Source.of(options.blank), 0
    return read_time_and_events(source, skipped, printed, pieces, Findings() if options.matrix else findings)


def _last_resort(
    source: Source, skipped: int, printed: list[Page], pieces: list[Piece], options: Options, findings: Findings
) -> Schedule:
    """The forms' lists of visits, or a table that no title vouches for. A page's own visit is surer than both."""
    if any(piece.folder for piece in pieces):
        return Schedule()
    if options.blank:
        source, skipped = Source.of(options.blank), 0
    return listed_visits(printed, pieces) or read_untitled_table(source, skipped, printed, pieces, findings)


def _schedule_in_crf(
    old: OldBookmarks, table: Schedule, pieces: list[Piece], at: Location, findings: Findings
) -> Schedule:
    schedule = old.schedule
    if not _is_complete(old, pieces):
        schedule = table if table.has_visits else _by_folder(pieces) or old.schedule
    if schedule.has_visits:
        findings.note("acrf.visits", f"With no matrix, the visits come from {schedule.origin}.", at)
    return schedule


def _is_complete(old: OldBookmarks, pieces: list[Piece]) -> bool:
    """A finished tree by visit, as an earlier run leaves, may hold more than the pages' folders say."""
    forms = {key(piece.form) for piece in pieces if piece.form}
    return bool(old.study) and forms == set(map(key, old.schedule.forms))


def _by_folder(pieces: list[Piece]) -> Schedule | None:
    schedule = Schedule("the folder or visit named on each page")
    for copy in copies_of(pieces):
        schedule.add(copy.first.folder, copy.form, is_log=not copy.first.folder, page=copy.first.page)
    return schedule if any(piece.folder for piece in pieces) else None
