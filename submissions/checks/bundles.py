"""Proving bundles of users' PDFs. An aide holds them to the file rules while this process reads them back."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path

from submissions.checks.files import findings_about
from submissions.checks.pdf_pages import Verdicts
from submissions.engine.aide import Aide
from submissions.engine.findings import Findings
from submissions.engine.runs import Output

WORTH_AN_AIDE = 300  # files


@contextmanager
def aide_for(files: int) -> Iterator[Aide]:
    with Aide(files >= WORTH_AN_AIDE) as aide:
        aide.load(__name__, "submissions.checks.whole_pdf")
        yield aide


def prove_bundles(
    outputs: Sequence[Output],
    out: Path,
    copied: Mapping[Path, Verdicts],
    read_backs: Mapping[Path, Callable[[], None]],
    aide: Aide,
) -> Callable[[], Findings]:
    """Raises Refusal if one does not read back. What it returns waits for the findings of the file rules."""
    checked = aide.start(findings_about, outputs, out, copied)
    for output in outputs:
        read_backs[output.path]()
    return checked.result
