"""Starting LibreOffice takes seconds, so the outputs of all these tests go through one build."""

import io
from dataclasses import dataclass, field

import openpyxl
import pypdf
from pypdf.generic import DictionaryObject

from tests.helpers import page_texts
from tests.tlf.outputs import build, write


@dataclass
class Converted:
    """What the build made of one file."""

    pages: list
    titles: list  # of its outputs, with their numbers
    page_ranges: list  # of those, within `pages`
    found: dict  # the items of each finding, by its code
    errors: list  # their codes
    fonts: set = field(default_factory=set)
    has_bitmap: bool = False


def word_file(document):
    file = io.BytesIO()
    document.save(file)
    return file.getvalue()


def convert_all(folder, sources):
    """By file name."""
    for name, content in sources.items():
        write(folder, name, content)
    built = build(folder, engine="libreoffice")
    texts, sheets = page_texts(built.path), pypdf.PdfReader(built.path).pages
    heading, *rows = openpyxl.load_workbook(built.out / "toc.xlsx").active.values
    outputs = [output for row in rows if (output := dict(zip(heading, row, strict=True)))["Page"]]
    ends = [*(int(output["Page"]) - 1 for output in outputs[1:]), len(texts)]
    converted = {name: _findings_of(name, built) for name in sources}
    for output, end in zip(outputs, ends, strict=True):
        file, pages = converted[output["File"]], texts[int(output["Page"]) - 1 : end]
        file.titles.append(": ".join(filter(None, [output["Number"], output["Title"]])))
        file.page_ranges.append(range(len(file.pages), len(file.pages) + len(pages)))
        file.pages += pages
        for sheet in sheets[int(output["Page"]) - 1 : end]:
            fonts = sheet["/Resources"].get("/Font", DictionaryObject()).get_object()
            file.fonts |= {font.get_object()["/BaseFont"][1:].rpartition("+")[2] for font in fonts.values()}
            file.has_bitmap |= len(sheet.images) > 0
    return converted


def _findings_of(name, built):
    found = [finding for finding in built.findings if finding.location.file == name]
    errors = sorted(finding.code for finding in found if finding.severity == "error")
    return Converted([], [], [], {finding.code: list(finding.items) for finding in found}, errors)


def converts(sources):
    """Marks a test with a function that gives its files by name. The fixture `outputs` has the results."""

    def mark(test):
        test.sources = sources
        return test

    return mark
