"""CRFs written on the spot, and what a build makes of them."""

from dataclasses import dataclass
from pathlib import Path

from reportlab.pdfgen.canvas import Canvas

from acrf.engine.build import build_acrf
from acrf.engine.options import Options
from tests.helpers import bookmarks, with_code

QUESTIONS = ["Was it done?", "Date of the assessment ____", "Result, as measured ____"]


def rave(form, *more, folder=None, generated="01 Jan 2024"):
    header = ["Project Name: AB-1", *([f"Folder: {folder}"] if folder else []), f"Form: {form}"]
    return [*"\n".join(header).split("\n"), f"Generated On: {generated}", *QUESTIONS, *more]


def write_crf(path, *pages, turned=()):
    """A line that starts with # is a heading, one with @ an annotation, and one with ^ stands close up."""
    canvas = Canvas(str(path), pagesize=(612, 792))
    for number, lines in enumerate(pages):
        y = 560 if number in turned else 740
        if number in turned:
            canvas.transform(0, 1, -1, 0, 612, 0)
        for line in lines:
            if line.startswith("^"):
                line, y = line[1:], y + 18
            if line.startswith("@"):
                canvas.freeTextAnnotation(line[1:], "/Helv 9 Tf", (300, y, 500, y + 14), relative=1)
            else:
                canvas.setFont(*(("Times-Bold", 15) if line.startswith("#") else ("Times-Roman", 10)))
                canvas.drawString(60, y, line.lstrip("#"))
            y -= 30
        canvas.showPage()
    canvas.save()
    return path


@dataclass
class Built:
    path: Path
    findings: list

    def tree(self, name):
        """Each leaf's titles below the tree's own, and its page from 1."""
        marks = bookmarks(self.path)
        parents = {titles[:-1] for titles, _ in marks}
        return [(*titles[2:], page + 1) for titles, page in marks if titles[1:2] == (name,) and titles not in parents]

    @property
    def domains(self):
        return {(leaf[0].split()[0], leaf[-2]) for leaf in self.tree("Domains")}

    def found(self, code):
        return with_code(self.findings, code)


def build(crf, out, **options):
    return Built(out / "acrf.pdf", build_acrf(crf, out, Options(**options)).findings)


def build_pages(folder, *pages, turned=(), **options):
    return build(write_crf(folder / "crf.pdf", *pages, turned=turned), folder / "out", **options)
