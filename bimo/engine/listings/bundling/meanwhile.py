"""Bundling ready-made listings on another core, while clinsite is derived on this one."""

from bimo.engine.listings.bundling.ready_made import Expected, bundle_ready_made
from bimo.engine.listings.printing.binding import Place
from bimo.engine.options import Options
from submissions.engine.findings import Findings
from submissions.engine.runs import Output, Source, quiet
from submissions.engine.sharing import Errand


class Bundling(Errand[tuple[list[Output], Findings]]):
    def __init__(self) -> None:
        super().__init__(_bundled)

    def begin(
        self, sources: list[Source], expected: Expected, options: Options, place: Place, findings: Findings
    ) -> None:
        self._findings = findings
        self.start(sources, expected, options, place)

    def outputs(self) -> list[Output]:
        """Waits for them."""
        outputs, found = self.result()
        self._findings.take_over(found)
        return outputs


def _bundled(
    sources: list[Source], expected: Expected, options: Options, place: Place
) -> tuple[list[Output], Findings]:
    findings = Findings()
    return bundle_ready_made(sources, expected, options, place, findings, quiet), findings
