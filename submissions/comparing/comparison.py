"""Comparing two files, or two folders or ZIPs of outputs."""

import difflib
import re
from collections import Counter
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, field, replace
from functools import cache
from itertools import islice, zip_longest
from pathlib import Path

from submissions.comparing.documents import bookmark_notes, examples
from submissions.comparing.files import XPORT, hash_of, head_of
from submissions.comparing.marks import MarkedPages, marked_pages
from submissions.comparing.matching import Match, PagePair, Status, match_parts
from submissions.comparing.parts import is_pdf, read_parts
from submissions.comparing.rows import RowDifferences, differences_by_name, has_rows, row_differences
from submissions.engine.findings import Location, Refusal
from submissions.engine.runs import Progress, Source, part_of, quiet
from submissions.formats.archives import files_in, is_archive
from submissions.formats.datasets.xport_cards import check_whole
from submissions.formats.pdf.reading.opening import open_pdf

MOST_MARKED = 300  # pairs of pages
MOST_LINES = 200  # of one text file's differences
LONGEST_TEXT = 500_000  # bytes, of a file whose lines are compared
VOLUME_NUMBER = re.compile(r"[ _-]*(vol(ume)?|part)?[ _-]*\d*\.pdf$", re.I)
Files = dict[str, Source]  # by name
RowsByName = Callable[[Source, Source], dict[str, RowDifferences]]


@dataclass
class Change:
    match: Match
    notes: list[str] = field(default_factory=list)
    pages: list[PagePair] = field(default_factory=list)  # those that differ
    marks: dict[PagePair, MarkedPages] = field(default_factory=dict)
    rows: RowDifferences | None = None
    lines: list[str] = field(default_factory=list)  # of a text file, as a unified diff

    @property
    def status(self) -> str:
        return "moved" if self.match.status == Status.SAME else self.match.status

    @property
    def name(self) -> str:
        part = self.match.part
        if not part.page_digests and not part.group and not part.bookmarks:
            return part.file
        return ", ".join(filter(None, [part.file, part.group if part.page_digests else "", part.title]))


@dataclass(frozen=True)
class Comparison:
    old_name: str
    new_name: str
    old: Files
    new: Files
    changes: list[Change]
    same_parts: int  # in files that differ
    identical_files: int
    ignored: tuple[str, ...]

    def in_turns(self) -> Iterator[tuple[Change, PagePair]]:
        """Each change's first page, then each one's second: one long listing must not crowd the others out."""
        pages = [[(change, pair) for pair in change.pages] for change in self.changes]
        return (page for turn in zip_longest(*pages) for page in turn if page)


def compare(
    old: Path, new: Path, scratch: Path, progress: Progress = quiet, leave_out: Collection[Path] = ()
) -> Comparison:
    """ZIPs are unpacked into `scratch`, which must last as long as the comparison is used."""
    before, now = _files(old, scratch / "old", leave_out), _files(new, scratch / "new", leave_out)
    if _is_single(old) or _is_single(new):
        before = _as_pair(old, new)
    else:
        before, now = _from_same_folder(before, now)
    identical = _identical_files(before, now)
    old_parts = read_parts([before[name] for name in before if name not in identical], part_of(progress, 0, 0.45))
    new_parts = read_parts([now[name] for name in now if name not in identical], part_of(progress, 0.45, 0.9))
    matches = match_parts(old_parts, new_parts)
    by_name = cache(differences_by_name)
    changes = [
        _change(match, before, now, by_name)
        for match in matches
        if match.status != Status.SAME or match.is_moved or _is_in_other_document(match)
    ]
    changes.sort(key=_is_of_whole_file)
    ignored = examples(text for part in [*new_parts, *old_parts] for text in part.ignored)
    same = len(matches) - len(changes)
    comparison = Comparison(str(old), str(new), before, now, changes, same, len(identical), ignored)
    progress("Marking pages", 0.9)
    _mark_pages(comparison)
    return comparison


def _identical_files(old: Files, new: Files) -> set[str]:
    """Their names. A broken one is refused."""
    identical = {name for name in old if name in new and hash_of(old[name]) == hash_of(new[name])}
    for name in identical:
        _check_readable(new[name])
    return identical


def _is_of_whole_file(change: Change) -> bool:
    """With no pages or rows to show. These are listed last."""
    part = change.match.part
    return not (part.page_digests or part.group or change.rows)


def _mark_pages(comparison: Comparison) -> None:
    for change, pair in islice(comparison.in_turns(), MOST_MARKED):
        if change.match.old and change.match.new and pair.old and pair.new:
            old_file, new_file = comparison.old[change.match.old.file], comparison.new[change.match.new.file]
            change.marks[pair] = marked_pages(old_file, pair.old, new_file, pair.new)


def _files(path: Path, scratch: Path, leave_out: Collection[Path]) -> Files:
    files = [source for source in files_in(path, scratch) if source.path.resolve() not in leave_out]
    if not files:
        raise Refusal("input.empty", "There are no files in it.", Location(str(path)), "Check the path.")
    for name, count in Counter(source.name for source in files).items():
        if count > 1:
            raise Refusal("zip.unreadable", f"It holds two files named {name}.", Location(str(path)), "Zip it again.")
    return {source.name: source for source in files}


def _is_single(path: Path) -> bool:
    return path.is_file() and not is_archive(Source.of(path))


def _kind(path: Path) -> str:
    if not _is_single(path):
        return "a folder or ZIP"
    if is_pdf(Source.of(path)):
        return "a PDF"
    return "a transport file" if _is_transport(Source.of(path)) else "another kind of file"


def _is_transport(source: Source) -> bool:
    return source.name.lower().endswith(".xpt") or head_of(source).startswith(XPORT)


def _as_pair(old: Path, new: Path) -> Files:
    """The old file under the new one's name, since they are to be compared whatever they are called."""
    if _kind(old) != _kind(new):
        message = f"It is {_kind(new)}, and {old} is {_kind(old)}."
        raise Refusal("input.wrong-kind", message, Location(str(new)), "Give two of one kind.")
    _check_readable(Source(old, str(old)))
    _check_readable(Source(new, str(new)))
    return {new.name: Source(old, new.name)}


def _check_readable(source: Source) -> None:
    """Two copies of one broken file are no proof that nothing changed."""
    if is_pdf(source):
        open_pdf(source).close()
    elif _is_transport(source):
        check_whole(source)


def _from_same_folder(old: Files, new: Files) -> tuple[Files, Files]:
    """A ZIP often holds its files inside one more folder."""
    ways = [(before, now) for before in (old, _inside(old)) for now in (new, _inside(new))]
    return max(ways, key=lambda way: len(_documents(way[0]) & _documents(way[1])))


def _documents(files: Files) -> set[str]:
    return {VOLUME_NUMBER.sub("", name) for name in files}


def _inside(files: Files) -> Files:
    if len({name.partition("/")[0] for name in files}) > 1 or any("/" not in name for name in files):
        return files
    renamed = [replace(source, name=name.partition("/")[2]) for name, source in files.items()]
    return {source.name: source for source in renamed}


def _is_in_other_document(match: Match) -> bool:
    """Takes a part that went from efficacy.pdf to safety.pdf. Leaves one that went from tlf-1.pdf to tlf-2.pdf."""
    return len({VOLUME_NUMBER.sub("", part.file) for part in (match.old, match.new) if part}) > 1


def _change(match: Match, before: Files, now: Files, by_name: RowsByName) -> Change:
    change = Change(match, list(_notes(match)), [pair for pair in match.pages if not pair.is_same])
    if match.old is None or match.new is None or match.status == Status.SAME or match.new.page_digests:
        return change
    old, new = before[match.old.file], now[match.new.file]
    if has_rows(old) and has_rows(new):
        change.rows = by_name(old, new)[match.new.title] if match.new.group else row_differences(old, new)
        change.notes += change.rows.notes
        if not change.rows.rows and not change.notes:
            change.notes.append("Its values read the same, but are stored differently, as in another length.")
    elif _is_text(old) and _is_text(new):
        change.lines = list(islice(difflib.unified_diff(_lines(old), _lines(new), n=1, lineterm=""), 2, MOST_LINES))
    return change


def _notes(match: Match) -> Iterator[str]:
    old, new = match.old, match.new
    if old is None or new is None:
        return
    if old.title != new.title:
        yield f"It was “{old.title}”."
    if old.group != new.group:
        yield f"It was under “{old.group}”."
    if _is_in_other_document(match):
        yield f"It was in {old.file}."
    if match.is_moved:
        yield "It stands at another place in the order."
    if old.title == new.title or len(old.bookmarks) > 1:
        yield from bookmark_notes(old.bookmarks, new.bookmarks)


def _is_text(source: Source) -> bool:
    return source.path.stat().st_size <= LONGEST_TEXT and not is_pdf(source) and b"\x00" not in head_of(source)


def _lines(source: Source) -> list[str]:
    return source.path.read_text(encoding="utf-8-sig", errors="backslashreplace").splitlines()
