"""What goes into the bundle, in which order and under which title."""

import re
from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any

from submissions.engine.findings import NOWHERE, Findings, Location
from submissions.engine.runs import Progress, Source, quiet
from submissions.engine.text import natural
from submissions.engine.titles import KINDS, Title
from submissions.formats.spreadsheets.writer import Rows
from tlf.engine.plan.inputs import stem_of
from tlf.engine.plan.own_titles import own_title
from tlf.engine.plan.titles_sheet import Listed

GROUPS = {"Table": "Tables", "Figure": "Figures", "Listing": "Listings", "Appendix": "Appendices", "": "Other Outputs"}
READY, MISSING, UNLISTED, EXCLUDED, FAILED = "Included", "Missing", "Not listed", "Excluded", "Failed"
COLUMNS = ["File", "Number", "Title", "Population", "Group", "Include", "Status", "Page"]


@dataclass(eq=False)
class Planned:
    source: Source | None
    number: str
    title: str
    population: str = ""
    group: str = ""
    status: str = READY
    file: str = ""  # the name that the sheet gives, where there is no such file
    at: Location = NOWHERE
    own_number: str = ""  # the one that the file itself begins with
    page: int | None = None  # in the finished file, from 1
    further: list[tuple["Planned", int]] = field(default_factory=list)  # later in the same file, with their pages

    @property
    def name(self) -> str:
        return self.source.name if self.source else self.file

    @property
    def is_included(self) -> bool:
        return self.status not in (EXCLUDED, UNLISTED)

    def caption(self, with_population: bool = False) -> str:
        population = f" ({self.population})" if with_population and self.population else ""
        return ": ".join(filter(None, [self.number, self.title])) + population

    def row(self) -> list[Any]:
        include = "Y" if self.is_included else "N"
        return [self.name, self.number, self.title, self.population, self.group, include, self.status, self.page]


def number_key(text: str) -> tuple[str, tuple[Any, ...]]:
    """`Table 14.1.02` and `t_14_1_2` agree: a kind's first letter, and the numbers and words after it."""
    parts = [int(part) if part.isdecimal() else part for part in re.findall(r"[0-9]{1,18}|[^\W\d_]+", text.casefold())]
    if parts[1:] and (parts[0] in KINDS or parts[0] in ("t", "l", "f", "g")):
        return str(parts[0])[0].replace("g", "f"), tuple(parts[1:])
    return "", tuple(parts)


def same_number(one: str, other: str) -> bool:
    (kind, parts), (other_kind, other_parts) = number_key(one), number_key(other)
    return bool(parts) and parts == other_parts and (kind == other_kind or not kind or not other_kind)


def plan_outputs(
    sources: list[Source], listed: list[Listed] | None, encoding: str, findings: Findings, progress: Progress = quiet
) -> list[Planned]:
    titles = {}
    for done, source in enumerate(sources):
        progress("Reading the titles", done / len(sources))
        titles[source] = own_title(source, encoding)

    def order(source: Source) -> tuple[Any, ...]:
        title = titles[source]
        return (
            list(GROUPS).index(title.kind),
            not title.number,
            natural(re.sub(r"[-–_]", ".", title.number))[0],
            natural(source.name),
        )

    own = {source: _as_found(source, titles[source]) for source in sorted(sources, key=order)}
    if listed is None:
        return list(own.values())
    files = _Files(titles)
    found = [files.find(row, findings) for row in listed]
    plan = [_as_listed(row, own[source] if source else None) for row, source in zip(listed, found, strict=True)]
    used = {each.source for each in plan}
    for each in (each for source, each in own.items() if source not in used):
        each.status, each.group = UNLISTED, ""
        plan.append(each)
    return plan


def _as_found(source: Source, title: Title) -> Planned:
    return Planned(source, title.label, title.text, title.population, GROUPS[title.kind], own_number=title.label)


def _as_listed(row: Listed, found: Planned | None) -> Planned:
    own = found or Planned(None, "", "")
    lacks_only_kind = row.number[:1].isdigit() and same_number(row.number, own.number)
    return Planned(
        own.source,
        number=own.number if lacks_only_kind else row.number or own.number,
        title=row.title or own.title,
        population=row.population or own.population,
        group=row.group,
        status=EXCLUDED if not row.is_included else READY if found else MISSING,
        file=row.file,
        at=row.at,
        own_number=own.number,
    )


class _Files:
    def __init__(self, titles: dict[Source, Title]):
        self.by_name: dict[str, list[Source]] = defaultdict(list)
        self.by_number: dict[tuple[Any, ...], list[tuple[str, Source]]] = defaultdict(list)
        for source, title in titles.items():
            for name in {source.name.casefold(), stem_of(source.name).casefold()}:
                self.by_name[name].append(source)
            for number in stem_of(source.name), title.label:
                self.by_number[number_key(number)[1]].append((number, source))

    def find(self, row: Listed, findings: Findings) -> Source | None:
        name = (row.file or row.id).replace("\\", "/").casefold()
        found = self.by_name.get(name) or self.by_name.get(stem_of(name))
        if not found:
            wanted = stem_of(row.file) if row.file else row.number
            found = list(
                dict.fromkeys(
                    source for number, source in self.by_number[number_key(wanted)[1]] if same_number(number, wanted)
                )
            )
        if len(found) > 1:
            message = f"Several files could be {row.file or row.number}, and the first is used of"
            findings.error(
                "tlf.ambiguous",
                message,
                row.at,
                "Name the one that is meant in a File column.",
                (each.name for each in found),
            )
        return next(iter(found), None)


def toc_sheet(plan: list[Planned]) -> Rows:
    return [COLUMNS, *(each.row() for planned in plan for each in [planned, *(part for part, _ in planned.further)])]
