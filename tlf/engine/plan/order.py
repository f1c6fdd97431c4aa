"""What goes into the bundle, in which order and under which title."""

import re
from collections import defaultdict
from typing import Any

from submissions.engine.findings import Findings
from submissions.engine.runs import Progress, Source, quiet
from submissions.engine.text import natural
from submissions.engine.titles import Title
from submissions.formats.spreadsheets.writer import Rows
from tlf.engine.plan.agreement import number_key as number_key
from tlf.engine.plan.agreement import same_number as same_number
from tlf.engine.plan.inputs import stem_of
from tlf.engine.plan.own_titles import own_title
from tlf.engine.plan.planned import COLUMNS as COLUMNS
from tlf.engine.plan.planned import EXCLUDED as EXCLUDED
from tlf.engine.plan.planned import FAILED as FAILED
from tlf.engine.plan.planned import GROUPS as GROUPS
from tlf.engine.plan.planned import MISSING as MISSING
from tlf.engine.plan.planned import READY as READY
from tlf.engine.plan.planned import UNLISTED as UNLISTED
from tlf.engine.plan.planned import Planned as Planned
from tlf.engine.plan.titles_sheet import Listed


def plan_outputs(
    sources: list[Source], listed: list[Listed] | None, encoding: str, findings: Findings, progress: Progress = quiet
) -> list[Planned]:
    titles = {}
    for done, source in enumerate(sources):
        progress("Reading the titles", done / len(sources))
        titles[source] = own_title(source, encoding)
    return plan_by_titles(titles, listed, findings)


def plan_by_titles(titles: dict[Source, Title], listed: list[Listed] | None, findings: Findings) -> list[Planned]:
    def order(source: Source) -> tuple[Any, ...]:
        title = titles[source]
        return (
            list(GROUPS).index(title.kind),
            not title.number,
            natural(re.sub(r"[-–‑_/]", ".", title.number))[0],
            natural(source.name),
        )

    as_found = {source: _as_found(source, titles[source]) for source in sorted(titles, key=order)}
    if listed is None:
        return list(as_found.values())
    files, plan = _Files(titles), []
    used: set[Source] = set()
    for row in listed:
        file = files.find(row, findings)
        output = _as_listed(row, as_found[file] if file else None)
        if file in used and not same_number(output.number, output.own_number):
            output.own_number, output.printed = "", Title()  # a later output of the file, which is yet to be read
        plan.append(output)
        if file and row.is_included:
            used.add(file)
    named = {output.source for output in plan}
    for source, output in as_found.items():
        if source not in named:
            output.status, output.group = UNLISTED, ""
            plan.append(output)
    return plan


def _as_found(source: Source, title: Title) -> Planned:
    group = GROUPS[title.kind]
    return Planned(source, title.label, title.text, title.population, group, own_number=title.label, printed=title)


def _as_listed(row: Listed, found: Planned | None) -> Planned:
    in_file = found or Planned(None, "", "")
    lacks_only_kind = row.number[:1].isdigit() and same_number(row.number, in_file.number)
    status = READY if found else MISSING
    return Planned(
        in_file.source,
        number=in_file.number if lacks_only_kind else row.number or in_file.number,
        title=row.title or in_file.title,
        population=row.population or in_file.population,
        group=row.group,
        status=status if row.is_included else EXCLUDED,
        file=row.file,
        at=row.at,
        own_number=in_file.number,
        printed=in_file.printed,
        from_sheet=frozenset(name for name in ("number", "title", "population") if getattr(row, name)),
        printed_before=row.printed_title,
    )


class _Files:
    def __init__(self, titles: dict[Source, Title]):
        self.by_name: dict[str, list[Source]] = defaultdict(list)
        self.by_number: dict[tuple[Any, ...], list[tuple[str, Source]]] = defaultdict(list)
        for source, title in titles.items():
            for name in {source.name.casefold(), stem_of(source.name).casefold()}:
                self.by_name[name].append(source)
            for number in stem_of(source.name), title.label:
                self.by_number[number_key(number).parts].append((number, source))

    def find(self, row: Listed, findings: Findings) -> Source | None:
        name = (row.file or row.id).replace("\\", "/").casefold()
        found = self.by_name.get(name) or self.by_name.get(stem_of(name))
        if not found:
            found = self._numbered(stem_of(row.file) if row.file else row.number)
        if len(found) > 1:
            message = f"Several files could be {row.file or row.number}, and the first is used of"
            remedy = "Name the one that is meant in a File column."
            findings.error("tlf.ambiguous", message, row.at, remedy, (source.name for source in found))
        return next(iter(found), None)

    def _numbered(self, wanted: str) -> list[Source]:
        alike = self.by_number[number_key(wanted).parts]
        return list(dict.fromkeys(source for number, source in alike if same_number(number, wanted)))


def toc_sheet(plan: list[Planned]) -> Rows:
    return [COLUMNS, *(part.row() for output in plan for part in output.with_further)]
