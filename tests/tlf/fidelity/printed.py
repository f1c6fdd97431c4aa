"""PDFs made on the spot, as an engine should or should not have set an RTF."""

from reportlab.pdfgen.canvas import Canvas

from submissions.engine.findings import NOWHERE
from tlf.engine.fidelity.checks import check_conversion
from tlf.engine.fidelity.rtf.wording import read_wording


def printed(path, pages, leading=14):
    """Each page is a list of lines, with a tab between cells."""
    canvas = Canvas(str(path), (612, 792))
    for lines in pages:
        for number, line in enumerate(lines):
            for column, cell in enumerate(line.split("\t")):
                canvas.drawString(36 + 110 * column, 750 - leading * number, cell)
        canvas.showPage()
    canvas.save()
    return path


def wording_in(folder, source, lines=None):
    (folder / "source.rtf").write_bytes(source)
    return read_wording(folder / "source.rtf", NOWHERE, lines)


def faults(folder, source, pages, **layout):
    """The items of each finding. The source is an RTF or a wording."""
    wording = wording_in(folder, source) if isinstance(source, bytes) else source
    found = check_conversion(wording, printed(folder / "printed.pdf", pages, **layout))
    return {finding.code: list(finding.items) for finding in found if finding.code != "tlf.font-substituted"}


def field(instruction, saved=None):
    result = "" if saved is None else rf"{{\fldrslt {saved}}}"
    return rf"{{\field{{\*\fldinst {instruction}}}{result}}}"
