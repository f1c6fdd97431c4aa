"""Reading each ready-made listing once, for its title and for the file rules."""

from pathlib import Path

from bimo.engine.listings.bundling.inventory import Files
from submissions.checks.given_pdfs import GivenPdfs, Question, Reading
from submissions.engine.findings import Findings, Refusal
from submissions.engine.runs import Progress, Source, quiet
from submissions.engine.titles import read_title
from submissions.formats.pdf.reading.page_text import with_plain_ends
from submissions.formats.pdf.reading.pages import Pages

Read = dict[Source, Reading | Refusal]


def read_pdfs(pdfs: list[Source], cache: Path, progress: Progress = quiet) -> Read:
    return GivenPdfs(Question(_title, Path(__file__).parent), cache).read(dict.fromkeys(pdfs), progress) if pdfs else {}


def read_listings(
    files: Files, sites: list[str], already: Read, cache: Path, findings: Findings, progress: Progress
) -> dict[Source, Reading]:
    """Those of these sites. One that cannot be read is taken out of `files`, with an error."""
    places = {
        file: (site, number) for site in sites for number, copies in files.get(site, {}).items() for file in copies
    }
    read = already | read_pdfs([file for file in places if file not in already], cache, progress)
    readings = {}
    for file, (site, number) in places.items():
        reading = read[file]
        if not isinstance(reading, Refusal):
            readings[file] = reading
            continue
        findings.add(reading.finding)
        files[site][number].remove(file)
        if not files[site][number]:
            del files[site][number]
    return readings


def _title(pages: Pages, _hint: None) -> str:
    return read_title(with_plain_ends(pages.written(0)).split("\n")).text
