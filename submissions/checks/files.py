"""Checking files of any kind."""

import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path, PurePosixPath
from typing import TYPE_CHECKING

from submissions.checks.rules import LIMITS, Report
from submissions.checks.text_widths import TextWidths, check_widths
from submissions.engine.findings import Findings
from submissions.engine.runs import Output, Progress, Source, Use, part_of, quiet
from submissions.formats.archives import read_bytes

if TYPE_CHECKING:
    from submissions.checks.pdf_pages import Verdicts

PAGES_IN_A_BUILD = 16  # whose text is examined, in a file that Module5 drew
NAME = re.compile(r"([a-z0-9-]+/)*[a-z0-9-]+\.[a-z0-9]+")  # takes m5/a-1.pdf; leaves A_1.pdf and a.b.pdf

StudyIds = dict[str, list[str]]  # by the name of a file


def check_files(
    sources: Sequence[Source],
    findings: Findings,
    progress: Progress = quiet,
    in_place: bool = False,
    most_pages: int | None = None,
) -> None:
    """With `in_place`, the files stand in their own folders, so links to other files are followed."""
    for source in sources:
        check_name(source.name, Report(source.location, findings))
    check_and_identify(sources, findings, progress, in_place, most_pages)


def check_and_identify(
    sources: Sequence[Source],
    findings: Findings,
    progress: Progress = quiet,
    in_place: bool = False,
    most_pages: int | None = None,
) -> StudyIds:
    """Checks what the files hold. Returns their values of STUDYID, so that no large file is read again for them."""
    widths: list[TextWidths] = []
    study_ids: StudyIds = {}
    for done, source in enumerate(sources):
        of_file = _progress_of(source, part_of(progress, done / len(sources), (done + 1) / len(sources)))
        of_file("", 0)
        report = Report(source.location, findings)
        with findings.carry_on():
            suffix = PurePosixPath(source.name).suffix.lower()
            head = read_bytes(source, 1024)
            if suffix == ".xpt" or head.startswith(b"HEADER RECORD*******LIB"):
                from submissions.checks.transport import check_transport  # NumPy takes a while to load

                study_ids[source.name] = check_transport(source, report, widths, of_file)
            elif suffix == ".pdf" or head.startswith(b"%PDF-"):
                from submissions.checks.whole_pdf import check_pdf  # and so do the PDF libraries

                check_pdf(source, in_place, most_pages, report, of_file)
    check_widths(widths)
    return study_ids


def _progress_of(source: Source, progress: Progress) -> Progress:
    """A file is one stage, whatever is being done with it."""
    return lambda step, done: progress(f"Checking {source.name}", done)


def check_name(path: str, report: Report) -> None:
    if not NAME.fullmatch(path):
        report.broken("name.characters")
    if any(len(part) > LIMITS["name_length"] for part in PurePosixPath(path).parts):
        report.broken("name.length")
    if len(path) > LIMITS["path_length"]:
        report.broken("name.path-length")


def check_outputs(
    outputs: Iterable[Output],
    out: Path,
    findings: Findings,
    most_pages: int = PAGES_IN_A_BUILD,
    copied: Mapping[Path, "Verdicts"] | None = None,
) -> None:
    """Those of a build's outputs that go to FDA. Only pages that Module5 drew are sampled, `most_pages` to a file.

    `copied` has each bundle's pages that came from users' files. Its other pages are drawn ones.
    """
    others = []
    for output in outputs:
        if output.use not in (Use.MAIN, Use.PACKAGE) or output.is_checked:
            continue
        source = Source(output.path, output.path.relative_to(out).as_posix())
        if output.path.suffix != ".pdf":
            others.append(source)
            continue
        from submissions.checks.whole_pdf import check_pdf  # the PDF libraries take a while to load

        report = Report(source.location, findings)
        check_name(source.name, report)
        theirs = (copied or {}).get(output.path)
        most = most_pages if output.is_drawn or theirs else None
        with findings.carry_on():
            check_pdf(source, False, most, report, copied=theirs)
    check_files(others, findings)


def findings_about(outputs: Iterable[Output], out: Path, copied: Mapping[Path, "Verdicts"] | None = None) -> Findings:
    """As `check_outputs`, for another process to return."""
    findings = Findings()
    check_outputs(outputs, out, findings, copied=copied)
    return findings
