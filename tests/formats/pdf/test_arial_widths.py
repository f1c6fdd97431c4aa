from reportlab.pdfbase.pdfmetrics import getFont

from submissions.formats.pdf.drawing.fonts import WIDTHS


def test_the_widths_are_those_that_reportlab_has_for_helvetica():
    assert WIDTHS[False] == getFont("Helvetica").widths
    assert WIDTHS[True] == getFont("Helvetica-Bold").widths
