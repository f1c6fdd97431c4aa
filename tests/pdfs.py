"""PDFs as other people's programs make them."""

import pypdf
from reportlab.pdfgen.canvas import Canvas


def write_pdf(path, *pages, size=(792, 612), bookmarks=(), link_to=None):
    """Each page is a text. `link_to` gives page 1 a link to that page, through a destination named IDX."""
    path.parent.mkdir(parents=True, exist_ok=True)
    canvas = Canvas(str(path), pagesize=size, initialFontName="Courier")
    for text in pages:
        canvas.setFont("Courier", 10)
        for n, line in enumerate(text.split("\n")):
            canvas.drawString(60, size[1] - 70 - 14 * n, line)
        canvas.showPage()
    canvas.save()
    if bookmarks or link_to is not None:
        writer = pypdf.PdfWriter(clone_from=path)
        for title, page in bookmarks:
            writer.add_outline_item(title=title, page_number=page, fit=pypdf.generic.Fit.xyz())
        if link_to is not None:
            writer.add_named_destination("IDX", link_to)
            writer.add_annotation(0, {"/Type": "/Annot", "/Subtype": "/Link", "/Rect": [60, 500, 200, 520]})
            link = writer.pages[0]["/Annots"][0].get_object()
            link[pypdf.generic.NameObject("/Dest")] = pypdf.generic.TextStringObject("IDX")
        writer.write(path)
    return path


def link_targets(path, page):
    """The pages, from 0, that a page's links lead to."""
    reader = pypdf.PdfReader(path)
    links = [each.get_object() for each in reader.pages[page].get("/Annots", [])]
    return [reader.get_page_number(link["/Dest"][0].get_object()) for link in links if "/Dest" in link]
