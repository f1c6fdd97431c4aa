"""Bundling ready-made listings on another core, while the study is loaded and clinsite is derived on this one.

The PDF libraries are imported where they are used, so that the other process can start first.
"""

import pickle
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from bimo.engine.options import Options
from submissions.engine.aide import Aide
from submissions.engine.findings import Findings
from submissions.engine.remembered import cache_folder
from submissions.engine.runs import Output, Source, quiet

if TYPE_CHECKING:
    from bimo.engine.listings.bundling.expected import Expected
    from bimo.engine.listings.printing.binding import Place
    from submissions.checks.bundles import Unproven


class Bundling:
    """The files are read at once, since that takes nothing from the study's data."""

    def __init__(self, sources: list[Source], options: Options, scratch: Path, aide: Aide):
        self._options, self._aide = options, aide
        self._handed_on = scratch / "readings.pickle"  # from the aide's first call to its second
        self._reading = aide.start(_read, sources, options, self._handed_on)
        aide.load("submissions.checks.whole_pdf")

    def begin(self, expected: "Expected", place: "Place", findings: Findings) -> None:
        """Waits until the files are read. That takes every core, whereas joining them leaves one for clinsite."""
        self._findings, self._out = findings, place.out
        self._joined = self._aide.start(_joined, self._handed_on, expected, self._options, place)
        self._reading.result()

    def outputs(self) -> list[Output]:
        """Waits for them, and reads them back. The aide goes on to check them."""
        import_module("submissions.formats.pdf.reading.read_back")  # while there is time
        bundles, reports, found = self._joined.result()
        self._findings.take_over(found)
        self._checked = bundles.prove(self._out, self._aide)
        return bundles.as_checked() + reports

    def finish(self) -> None:
        self._findings.take_over(self._checked.result())


def _read(sources: list[Source], options: Options, handed_on: Path) -> None:
    from bimo.engine.listings.bundling.readings import read_pdfs
    from bimo.engine.listings.bundling.ready_made import ending_in

    pdfs = [] if options.is_trial else ending_in(".pdf", sources)  # a trial reads only its own sites' files
    handed_on.write_bytes(pickle.dumps((sources, read_pdfs(pdfs, cache_folder(options.cache)))))


def _joined(
    handed_on: Path, expected: "Expected", options: Options, place: "Place"
) -> tuple["Unproven", list[Output], Findings]:
    from bimo.engine.listings.bundling.ready_made import join_ready_made

    sources, read = pickle.loads(handed_on.read_bytes())
    findings = Findings()
    return *join_ready_made(sources, expected, options, place, findings, quiet, read), findings
