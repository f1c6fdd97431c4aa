"""Binding short listings in the build's aide, which has the PDF libraries loaded and does without pandas."""

from dataclasses import replace
from typing import NamedTuple

from bimo.engine.listings.checking.read_back import Printed, ReadBack
from bimo.engine.listings.printing.binding import Place, bind
from bimo.engine.options import Options
from submissions.engine.aide import Aide
from submissions.engine.findings import Findings
from submissions.engine.runs import Output, quiet
from submissions.formats.pdf.drawing.fonts import Fonts
from submissions.formats.pdf.joining.bundle import Bundle, Entry


class _Bound(NamedTuple):
    outputs: list[Output]
    printed: dict[tuple[str, int], Printed]
    findings: Findings


def bound_by(
    aide: Aide, bundle: Bundle, sites: dict[str, Entry], place: Place, options: Options, read_back: ReadBack
) -> list[Output]:
    """As `bind`, with each file read back. The pages must be in Arial alone: no embedded font travels with them."""
    without_findings = replace(bundle, findings=Findings())
    bound = aide.start(_bound, without_findings, sites, place, options, read_back.expected).result()
    read_back.printed = bound.printed
    bundle.findings.take_over(bound.findings)
    return bound.outputs


def _bound(
    bundle: Bundle, sites: dict[str, Entry], place: Place, options: Options, expected: dict[int, dict[str, bytes]]
) -> _Bound:
    bundle = replace(bundle, fonts=Fonts())  # a copy would refuse the new letters that the contents may have
    read_back = ReadBack([])
    read_back.expected = expected
    outputs = []
    for output, spans in bind(bundle, sites, place, options, quiet):
        read_back.read(output.path, spans)
        outputs.append(output)
    bundle.fonts.report(bundle.findings)
    return _Bound(outputs, read_back.printed, bundle.findings)
