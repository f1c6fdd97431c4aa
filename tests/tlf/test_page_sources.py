"""A warning about the bundle's pages comes with the outputs that they are from."""

import pytest
from reportlab.pdfgen.canvas import Canvas

from tests.helpers import with_code
from tlf.engine.build import build_tlf
from tlf.engine.options import Options


def write_listing(path, number, in_margin=()):
    canvas = Canvas(str(path), pagesize=(612, 792))
    for page in range(1, 6):
        canvas.drawString(200, 700, f"Listing 16.2.{number}")
        canvas.drawString(200, 685, "Adverse Events")
        canvas.drawString(4 if page in in_margin else 90, 400, "Source: ADAE")
        canvas.showPage()
    canvas.save()
    return path


@pytest.mark.parametrize(
    ("max_mb", "expected"),
    [
        (100, [("tlf.pdf", ("a.pdf (page 6)", "c.pdf (2 pages from page 12)"))]),
        (0.001, [("tlf-1.pdf", ("a.pdf (page 6)",)), ("tlf-3.pdf", ("c.pdf (2 pages from page 2)",))]),
    ],
)
def test_the_outputs_with_text_in_the_margins_are_named(tmp_path, max_mb, expected):
    faults = {"a.pdf": [5], "b.pdf": [], "c.pdf": [1, 4]}
    files = [write_listing(tmp_path / name, number, faults[name]) for number, name in enumerate(faults, 1)]
    findings = build_tlf(files, tmp_path / "out", Options(max_mb=max_mb)).findings
    assert [(found.location.file, found.items) for found in with_code(findings, "tlf.pages-from")] == expected
