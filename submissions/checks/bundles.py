"""Proving bundles of users' PDFs. An aide holds them to the file rules while this process reads them back."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from submissions.checks.files import findings_about
from submissions.checks.pdf_pages import Verdicts
from submissions.engine.aide import Aide, Pending
from submissions.engine.findings import Findings
from submissions.engine.runs import Output

WORTH_AN_AIDE = 300  # files


@contextmanager
def aide_for(files: int) -> Iterator[Aide]:
    with Aide(files >= WORTH_AN_AIDE) as aide:
        aide.load(__name__, "submissions.checks.whole_pdf")
        yield aide


class Unproven(NamedTuple):
    """Bundles that have been saved, and are neither read back nor checked."""

    outputs: list[Output]
    copied: dict[Path, Verdicts]  # on the pages of each that came from users' files
    read_backs: dict[Path, Callable[[], None]]

    def prove(self, out: Path, aide: Aide) -> Pending[Findings]:
        """Raises Refusal if one does not read back. What is pending are the findings of the file rules."""
        checked = aide.start(findings_about, self.outputs, out, self.copied)
        for output in self.outputs:
            self.read_backs[output.path]()
        return checked

    def as_checked(self) -> list[Output]:
        """For a build that checks its other outputs later."""
        return [replace(output, is_checked=True) for output in self.outputs]
