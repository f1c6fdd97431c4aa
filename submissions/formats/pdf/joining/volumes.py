"""Splitting a bundle that would be too large."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from submissions.engine.findings import Location
from submissions.engine.operating_system import remove_file
from submissions.engine.runs import Progress, part_of
from submissions.formats.archives import MB
from submissions.formats.pdf.joining.bundle import Bundle, Entry

PER_PAGE, PER_ENTRY = 380, 520  # bytes, besides their content


class Unit(NamedTuple):
    """What goes into a volume whole."""

    group: Entry | None  # the top entry that it is a part of, if that may be split
    member: Entry


def write_volumes(
    bundle: Bundle,
    entries: Sequence[Entry],
    path: Path,
    most_mb: float,
    progress: Progress,
    splits_groups: bool = False,
) -> dict[Path, list[Entry]]:
    """One file at `path`, or numbered ones beside it. A top entry stays whole, unless `splits_groups`."""
    units = _units(entries, splits_groups)
    room = most_mb * MB
    while True:
        groups = _grouped(units, room)
        volumes = _write(bundle, groups, path, progress)
        units_in = dict(zip(volumes, groups, strict=True))
        too_large = [file for file in volumes if file.stat().st_size > most_mb * MB]
        if all(len(units_in[file]) == 1 for file in too_large):
            break
        room *= 0.8  # the estimate was too low
        for file in volumes:
            remove_file(file)
    for file in too_large:
        message = f"It is over {most_mb:g} MB, and cannot be split further: it holds {volumes[file][0].title} alone."
        remedy = "Raise the limit, or make that part smaller."
        bundle.findings.warning("pdf.too-large", message, Location(file.name), remedy)
    return volumes


def _units(entries: Sequence[Entry], splits_groups: bool) -> list[Unit]:
    units = []
    for entry in entries:
        if splits_groups and entry.children and not entry.file:
            units += [Unit(entry, child) for child in entry.children]
        else:
            units.append(Unit(None, entry))
    return units


def _write(bundle: Bundle, groups: list[list[Unit]], path: Path, progress: Progress) -> dict[Path, list[Entry]]:
    volumes = {}
    count = len(groups)
    for number, units in enumerate(groups, 1):
        file = path
        title, *subtitles = bundle.heading
        if count > 1:
            file = path.with_stem(f"{path.stem}-{number}")
            title += f" (volume {number} of {count})"
        volumes[file] = _rebuilt(units)
        volume = replace(bundle, heading=[title, *subtitles])
        volume.write(volumes[file], file, part_of(progress, (number - 1) / count, number / count))
    return volumes


def _size(entry: Entry) -> int:
    drawn = sum(PER_PAGE + len(page.content) for page in entry.pages)
    ready = entry.file.path.stat().st_size if entry.file else 0
    return PER_ENTRY + drawn + ready + sum(map(_size, entry.children))


def _grouped(units: list[Unit], room: float) -> list[list[Unit]]:
    groups: list[list[Unit]] = [[]]
    used = 0
    for unit in units:
        size = _size(unit.member)
        if groups[-1] and used + size > room:
            groups.append([])
            used = 0
        groups[-1].append(unit)
        used += size
    return groups


def _rebuilt(units: list[Unit]) -> list[Entry]:
    entries: dict[Entry, Entry] = {}
    for group, member in units:
        if group is None:
            entries[member] = member
        else:
            entries.setdefault(group, Entry(group.title)).children.append(member)
    return list(entries.values())
