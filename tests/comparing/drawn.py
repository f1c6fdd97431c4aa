"""Small PDFs, and what differs between two of them."""

from reportlab.pdfgen.canvas import Canvas

from submissions.comparing.comparison import compare

COLUMNS = [60, 220, 340, 460, 580]


def write(path, pages, titles=(), turn=0):
    """A page is a list of lines, each a list of cells, or of functions that draw. `titles` are bookmarks, by page."""
    path.parent.mkdir(parents=True, exist_ok=True)
    canvas = Canvas(str(path), pagesize=(612, 792) if turn else (792, 612))
    for number, page in enumerate(pages):
        if turn:
            canvas.transform(0, 1, -1, 0, 612, 0)
        canvas.setFont("Helvetica", 9)
        for row, line in enumerate(page):
            if callable(line):
                line(canvas)
                continue
            for left, cell in zip(COLUMNS, line, strict=False):
                canvas.drawString(left, 590 - 14 * row, cell)
        if number in titles:
            canvas.bookmarkPage(str(number))
            canvas.addOutlineEntry(titles[number], str(number))
        canvas.showPage()
    canvas.save()
    return path


def bundle(path, outputs, has_bookmarks=True, run="01MAR2024 10:15"):
    """`outputs` has each title's pages. Every page gets its title, a run date, and two page numbers."""
    pages, titles = [], {}
    total = sum(map(len, outputs.values()))
    for title, bodies in outputs.items():
        titles[len(pages)] = title
        for body in bodies:
            number = len(pages) + 1
            head = [[title, "", "", "", f"Page {number} of {total}"]]
            foot = [[f"Program: t.sas  Run date: {run}"], footer(str(number))]
            pages.append([*head, *body, *foot])
    return write(path, pages, titles if has_bookmarks else {})


def footer(text):
    return lambda canvas: canvas.drawRightString(750, 30, text)


def compared(old, new):
    return compare(old, new, old.parent / "scratch")


def changes(old, new):
    return [(change.status, change.match.part.title) for change in compared(old, new).changes]


def page_changes(folder, old, new):
    return compared(write(folder / "old.pdf", [old]), write(folder / "new.pdf", [new])).changes
