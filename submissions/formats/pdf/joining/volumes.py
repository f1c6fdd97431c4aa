"""Splitting a bundle that would be too large."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from submissions.engine.findings import Location
from submissions.engine.runs import Progress, part_of
from submissions.formats.archives import MB
from submissions.formats.pdf.joining.bundle import Bundle, Entry, entries_of

PER_PAGE, PER_ENTRY = 380, 520  # bytes, besides their content


def write_volumes(
    bundle: Bundle,
    entries: Sequence[Entry],
    path: Path,
    most_mb: float,
    progress: Progress,
    splits_groups: bool = False,
) -> dict[Path, list[Entry]]:
    """One file at `path`, or numbered ones beside it. A top entry stays whole, unless `splits_groups`."""
    units = [
        (entry if part is not entry else None, part)
        for entry in entries
        for part in (entry.children if splits_groups and entry.children and not entry.file else [entry])
    ]
    room = most_mb * MB
    while True:
        groups = _grouped(units, room)
        volumes = {}
        for number, group in enumerate(groups, 1):
            own = path if len(groups) == 1 else path.with_stem(f"{path.stem}-{number}")
            title = bundle.heading[0] + (f" (volume {number} of {len(groups)})" if len(groups) > 1 else "")
            volumes[own] = _rebuilt(group)
            replace(bundle, heading=[title, *bundle.heading[1:]]).write(
                volumes[own], own, part_of(progress, (number - 1) / len(groups), number / len(groups))
            )
        too_large = {
            own: len(group) for own, group in zip(volumes, groups, strict=True) if own.stat().st_size > most_mb * MB
        }
        if all(count == 1 for count in too_large.values()):
            break
        room *= 0.8  # the estimate was too low
        for own in volumes:
            own.unlink()
    for own in too_large:
        message = f"It is over {most_mb:g} MB, and cannot be split further: it holds {volumes[own][0].title} alone."
        bundle.findings.warning(
            "pdf.too-large", message, Location(own.name), "Raise the limit, or make that part smaller."
        )
    return volumes


Unit = tuple[Entry | None, Entry]  # a group, and one of its members


def _size(entry: Entry) -> int:
    return sum(
        PER_ENTRY
        + sum(PER_PAGE + len(page.content) for page in each.pages)
        + (each.file.path.stat().st_size if each.file else 0)
        for _, each in entries_of([entry])
    )


def _grouped(units: list[Unit], room: float) -> list[list[Unit]]:
    groups: list[list[Unit]] = [[]]
    used = 0
    for unit in units:
        size = _size(unit[1])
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
