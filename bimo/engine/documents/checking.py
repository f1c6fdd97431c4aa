"""FDA's rules for files, held against the package. The aide checks the studies' PDFs while the build goes on."""

from pathlib import Path

from submissions.engine.aide import NO_AIDE, Aide, Pending
from submissions.engine.findings import Findings
from submissions.engine.runs import Output
from submissions.engine.sharing import Unloaded

FINDINGS_ABOUT = Unloaded("submissions.checks.files:findings_about")
LONG = 60_000_000  # bytes of PDF. More is checked here, in the memory that the study has left


class FileChecks:
    def __init__(self, out: Path, aide: Aide):
        self._out, self._aide = out, aide
        self._begun: set[Path] = set()
        self._of_begun: list[Pending[Findings]] = []

    def begin(self, written: list[Output]) -> None:
        self._of_begun.append(self._start(written))

    def begin_early(self, written: list[Output]) -> None:
        """While the study is still in memory, so only if the aide takes them."""
        if self._aide.has_helper and not _are_long(_pdfs(written)):
            self.begin(written)

    def _start(self, outputs: list[Output]) -> Pending[Findings]:
        new = [output for output in _pdfs(outputs) if output.path not in self._begun]
        self._begun.update(output.path for output in new)
        checker = NO_AIDE if _are_long(new) else self._aide
        return checker.start(FINDINGS_ABOUT, new, self._out)

    def finish(self, outputs: list[Output], findings: Findings) -> None:
        """`outputs` are all of the build's, those begun with among them."""
        of_later = self._start(outputs)
        others = [output for output in outputs if output.path.suffix != ".pdf"]
        of_others = self._aide.start(FINDINGS_ABOUT, others, self._out)
        for pending in of_later, *self._of_begun, of_others:
            findings.take_over(pending.result())


def _pdfs(outputs: list[Output]) -> list[Output]:
    return [output for output in outputs if output.path.suffix == ".pdf"]


def _are_long(pdfs: list[Output]) -> bool:
    return sum(pdf.path.stat().st_size for pdf in pdfs) > LONG
