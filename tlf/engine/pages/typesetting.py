"""Setting RTFs with Module5's own engine, each compared with its source."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from submissions.checks.pdf_pages import Verdict, verdict_on
from submissions.engine.findings import NOWHERE, Finding, Findings, Refusal, Severity
from submissions.engine.operating_system import remove_file
from submissions.engine.runs import Progress, Source
from submissions.engine.sharing import shared_out
from submissions.formats.pdf.reading.pages import Pages, ReadPage
from tlf.engine.fidelity.checks import compare_pages
from tlf.engine.fidelity.rtf.wording import read_wording
from tlf.engine.pages.cache import Conversions
from tlf.engine.plan.own_titles import own_title
from tlf.engine.plan.readings import keep_converted
from tlf.engine.rtf.document import Unknown
from tlf.engine.rtf.typeset import typeset_rtf

WORTH_A_PROCESS = 1_500_000  # bytes of RTF, which take about as long as starting one


class Outcome(NamedTuple):
    findings: list[Finding]
    unknown: str = ""  # the construct for which the file was not set


class SetDocuments(NamedTuple):
    pdfs: dict[Source, Path]
    unknown: dict[Source, str]  # each file that was left, with its construct


def set_documents(
    sources: list[Source], scratch: Path, cache: Path, findings: Findings, progress: Progress
) -> SetDocuments:
    """A damaged file has a finding instead."""
    conversions = Conversions(cache, scratch, "Module5")
    keys = {source: conversions.key(source) for source in sources}
    outcomes = {key: Outcome(found) for key in set(keys.values()) if (found := conversions.fetch(key)) is not None}
    waiting = {key: source for source, key in keys.items() if key not in outcomes}
    outcomes |= _set_largest_first(waiting, conversions, progress)
    for source, key in keys.items():
        for finding in outcomes[key].findings:
            findings.add(replace(finding, location=source.location))
    return SetDocuments(
        {source: conversions.pdf(key) for source, key in keys.items() if conversions.pdf(key).exists()},
        {source: outcomes[key].unknown for source, key in keys.items() if outcomes[key].unknown},
    )


def _set_largest_first(waiting: dict[str, Source], conversions: Conversions, progress: Progress) -> dict[str, Outcome]:
    sizes = {key: source.path.stat().st_size for key, source in waiting.items()}
    largest_first = sorted(waiting, key=lambda key: -sizes[key])
    tasks = {key: (waiting[key], conversions.pdf(key), conversions.folder) for key in largest_first}
    outcomes = {}
    for done, (key, outcome) in enumerate(shared_out(set_and_compare, tasks, sum(sizes.values()) // WORTH_A_PROCESS)):
        outcomes[key] = outcome
        conversions.keep(key, outcome.findings)
        progress(f"Setting {waiting[key].name}", (done + 1) / len(tasks))
    return outcomes


def set_and_compare(source: Source, path: Path, cache: Path) -> Outcome:
    try:
        typeset = typeset_rtf(source, path)
        found = _compared(source, path, cache)
    except Unknown as construct:
        return Outcome([], str(construct))
    except Refusal as refusal:
        remove_file(path)
        return Outcome([refusal.finding])
    if typeset.lacking:
        message = "This machine has no font for some characters, so they are left blank"
        remedy = "Install a font that has them, or save the output as PDF from Word and put that beside it."
        codes = tuple(f"U+{ord(char):04X}" for char in typeset.lacking)
        found.append(Finding("tlf.sign-lost", Severity.ERROR, message, NOWHERE, remedy, codes))
    return Outcome(found)


def _compared(source: Source, path: Path, cache: Path) -> list[Finding]:
    """The comparison's walk through the pages serves the file rules and the search for further outputs too."""
    verdicts: list[Verdict] = []

    def walk() -> Iterator[ReadPage]:
        for page in pages.walk():
            verdicts.append(verdict_on(page))
            yield page

    with Pages(path) as pages:
        found = compare_pages(read_wording(source.path, source.location), path, walk())
        keep_converted(pages, verdicts, own_title(source), cache)
    return found
