"""A check's findings as a lead reads them: would it be received, what must change, what to explain."""

import posixpath
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path

from submissions.checks.package.report_verdict import Verdict, verdict_of
from submissions.checks.package.rules import RULES
from submissions.engine.findings import Finding, Severity, counted, listed
from submissions.engine.text import natural

PAGE = "check-report.html"
WORKBOOK = "check-report.xlsx"
FILES_ON_PAGE = 10  # of one kind of finding
ITEMS_ON_PAGE = 12  # of one file
SHORT_ITEM = 24  # characters
WHOLE_PACKAGE = "The package"
SECTIONS = {
    Severity.ERROR: ("What must change", "Errors. Correct these before the package goes to the publisher."),
    Severity.WARNING: ("What to explain", "Warnings. Correct each, or give the reason in the reviewer's guide."),
    Severity.NOTE: ("Notes", "For information. These call for no change to the files."),
}
TOPICS = {"pdf": "PDF", "xpt": "Dataset", "data": "Dataset", "name": "File name", "package": "Package"}
SCOPE = (
    "This is a check of files, and of how they fit together. It is no CDISC conformance check of the data: "
    "for that, run Pinnacle 21 or CDISC's CORE engine. Check the published sequence with an eCTD validator."
)


@dataclass(frozen=True)
class Place:
    file: str
    within: str  # such as "page 3"
    items: tuple[str, ...]

    @property
    def lines(self) -> list[str]:
        """Its first items. Short ones share a line."""
        if not self.items:
            return [self.within] if self.within else []
        first = list(self.items[:ITEMS_ON_PAGE])
        if all(len(item) <= SHORT_ITEM for item in first):
            return [listed(self.items, ITEMS_ON_PAGE)]
        more = len(self.items) - len(first)
        return [*first, f"and {more:,} more"] if more else first


@dataclass(frozen=True)
class Group:
    """The findings of one kind, across files."""

    number: int
    code: str
    statement: str
    remedy: str
    places: list[Place]

    @property
    def sentence(self) -> str:
        """The statement, where no items follow it."""
        return f"{self.statement.rstrip(':.')}."

    @property
    def topic(self) -> str:
        return TOPICS.get(self.code.partition(".")[0], "File")

    @property
    def fda(self) -> str:
        return ", ".join(RULES[self.code].fda) if self.code in RULES else ""

    @property
    def rejects(self) -> bool:
        return self.code in RULES and RULES[self.code].rejects

    @property
    def folder(self) -> str:
        """The one that holds all its files, which the page names once."""
        folders = [posixpath.dirname(place.file).split("/") for place in self.places]
        shared = []
        for parts in zip(*folders, strict=False):
            if len(set(parts)) > 1:
                break
            shared.append(parts[0])
        return "/".join(shared)

    @property
    def first_places(self) -> list[Place]:
        start = f"{self.folder}/" if self.folder else ""
        return [replace(place, file=place.file.removeprefix(start)) for place in self.places[:FILES_ON_PAGE]]

    @property
    def rest(self) -> str:
        if (more := len(self.places) - FILES_ON_PAGE) > 0:
            return f"And {more:,} more. The workbook has them all."
        return "The workbook has every item." if any(len(place.items) > ITEMS_ON_PAGE for place in self.places) else ""


@dataclass(frozen=True)
class Section:
    severity: Severity
    title: str
    advice: str
    groups: list[Group]


class Report:
    """`subject` says what was checked."""

    scope = SCOPE

    def __init__(self, findings: Iterable[Finding], subject: str = ""):
        found = list(findings)
        self.subject = subject
        self.verdict: Verdict = verdict_of(found)
        self.sections: list[Section] = []
        for severity, (title, advice) in SECTIONS.items():
            groups = _grouped([finding for finding in found if finding.severity == severity], len(self.groups) + 1)
            self.sections.append(Section(severity, title, advice, groups))

    @property
    def groups(self) -> list[Group]:
        return [group for section in self.sections for group in section.groups]

    @property
    def rejections(self) -> list[Group]:
        return [group for group in self.groups if group.rejects]

    @property
    def summary(self) -> str:
        change, explain, notes = (len(section.groups) for section in self.sections)
        return f"{counted(change, 'thing')} to change, {explain:,} to explain, {counted(notes, 'note')}."


def _grouped(findings: list[Finding], first_number: int) -> list[Group]:
    """What rejects comes first, then what concerns the files together."""
    kinds: dict[tuple[str, str, str], list[Place]] = {}
    for finding in sorted(findings, key=lambda finding: (natural(finding.location.file), str(finding))):
        place = Place(finding.location.file or WHOLE_PACKAGE, str(replace(finding.location, file="")), finding.items)
        kinds.setdefault((finding.code, _statement(finding), finding.remedy), []).append(place)
    groups = [Group(0, code, statement, remedy, places) for (code, statement, remedy), places in kinds.items()]
    groups.sort(key=lambda group: (not group.rejects, group.code not in RULES, group.code, group.statement))
    return [replace(group, number=number) for number, group in enumerate(groups, first_number)]


def _statement(finding: Finding) -> str:
    """The message without the items that end it."""
    ending = f" {listed(finding.items)}."
    return finding.message.removesuffix(ending) if finding.items else finding.message


def write_report(findings: Iterable[Finding], folder: Path, subject: str = "") -> list[Path]:
    """The workbook and the page."""
    from submissions.checks.package.report_files import page_of, workbook_of

    report = Report(findings, subject)
    folder.mkdir(parents=True, exist_ok=True)
    (folder / WORKBOOK).write_bytes(workbook_of(report))
    (folder / PAGE).write_bytes(page_of(report))
    return [folder / WORKBOOK, folder / PAGE]
