"""Bundling ready-made listings on another core, while the study is loaded and clinsite is derived on this one.

The PDF libraries are imported where they are used, so that the other process can start first.
"""

from importlib import import_module
from typing import TYPE_CHECKING
from uuid import UUID, uuid4

from bimo.engine.options import Options
from submissions.engine.aide import Aide
from submissions.engine.findings import Findings
from submissions.engine.remembered import cache_folder
from submissions.engine.runs import Output, Source, quiet

if TYPE_CHECKING:
    from bimo.engine.listings.bundling.expected import Expected
    from bimo.engine.listings.bundling.readings import Read
    from bimo.engine.listings.printing.binding import Place
    from submissions.checks.bundles import Unproven

_read_ahead: dict[UUID, "Read"] = {}  # in the aide, from its first call to its second; by the build


class Bundling:
    """The files are read at once, since that takes nothing from the study's data."""

    def __init__(self, sources: list[Source], options: Options, aide: Aide):
        self._sources, self._options, self._aide, self._build = sources, options, aide, uuid4()
        reads_ahead = aide.has_helper and not options.is_trial  # a trial reads only its own sites' files
        self._reading = aide.start(_read, sources, options, self._build) if reads_ahead else None
        aide.load("submissions.checks.whole_pdf")

    def begin(self, expected: "Expected", place: "Place", findings: Findings) -> None:
        """Waits until the files are read. That takes every core, whereas joining them leaves one for clinsite."""
        self._findings, self._out = findings, place.out
        self._joined = self._aide.start(_joined, self._sources, expected, self._options, place, self._build)
        if self._reading:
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


def _read(sources: list[Source], options: Options, build: UUID) -> None:
    from bimo.engine.listings.bundling.readings import read_pdfs
    from bimo.engine.listings.bundling.ready_made import ending_in

    _read_ahead[build] = read_pdfs(ending_in(".pdf", sources), cache_folder(options.cache))


def _joined(
    sources: list[Source], expected: "Expected", options: Options, place: "Place", build: UUID
) -> tuple["Unproven", list[Output], Findings]:
    from bimo.engine.listings.bundling.ready_made import join_ready_made

    read, findings = _read_ahead.pop(build, {}), Findings()
    return *join_ready_made(sources, expected, options, place, findings, quiet, read), findings
