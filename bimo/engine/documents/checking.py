"""FDA's rules for files, held against the package. The aide checks the studies' PDFs while clinsite is written."""

from pathlib import Path

from submissions.engine.aide import Aide
from submissions.engine.findings import Findings
from submissions.engine.runs import Output


class FileChecks:
    def __init__(self, written: list[Output], out: Path, aide: Aide):
        self._out, self._begun = out, _pdfs(written)
        self._of_begun = aide.start(_findings_about, self._begun, out)
        self._aide = aide

    def finish(self, outputs: list[Output], findings: Findings) -> None:
        """`outputs` are all of the build's, those begun with among them."""
        later_pdfs = [output for output in _pdfs(outputs) if output not in self._begun]
        of_later = self._aide.start(_findings_about, later_pdfs, self._out)
        # A transport file is checked with pandas, which only this process has.
        of_others = _findings_about([output for output in outputs if output.path.suffix != ".pdf"], self._out)
        for found in of_later.result(), self._of_begun.result(), of_others:
            findings.take_over(found)


def _pdfs(outputs: list[Output]) -> list[Output]:
    return [output for output in outputs if output.path.suffix == ".pdf"]


def _findings_about(outputs: list[Output], out: Path) -> Findings:
    from submissions.checks.files import check_outputs  # the aide starts before it is loaded

    findings = Findings()
    check_outputs(outputs, out, findings)
    return findings
