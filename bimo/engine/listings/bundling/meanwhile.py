"""Bundling ready-made listings on another core, while the study is loaded and clinsite is derived on this one.

The PDF libraries are imported where they are used, which is in the other process.
"""

import pickle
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


class Bundling:
    """The files are read at once, since that takes nothing from the study's data."""

    def __init__(self, sources: list[Source], options: Options, scratch: Path, aide: Aide):
        self._options, self._aide = options, aide
        self._handed_on = scratch / "readings.pickle"  # from the aide's first call to its second
        aide.start(_read, sources, options, self._handed_on)

    def begin(self, expected: "Expected", place: "Place", findings: Findings) -> None:
        self._findings = findings
        self._bundled = self._aide.start(_bundled, self._handed_on, expected, self._options, place)

    def outputs(self) -> list[Output]:
        """Waits for them."""
        outputs, found = self._bundled.result()
        self._findings.take_over(found)
        return outputs


def _read(sources: list[Source], options: Options, handed_on: Path) -> None:
    from bimo.engine.listings.bundling.readings import read_pdfs
    from bimo.engine.listings.bundling.ready_made import ending_in

    pdfs = [] if options.is_trial else ending_in(".pdf", sources)  # a trial reads only its own sites' files
    handed_on.write_bytes(pickle.dumps((sources, read_pdfs(pdfs, cache_folder(options.cache)))))


def _bundled(handed_on: Path, expected: "Expected", options: Options, place: "Place") -> tuple[list[Output], Findings]:
    from bimo.engine.listings.bundling.ready_made import bundle_ready_made

    sources, read = pickle.loads(handed_on.read_bytes())
    findings = Findings()
    return bundle_ready_made(sources, expected, options, place, findings, quiet, read), findings
