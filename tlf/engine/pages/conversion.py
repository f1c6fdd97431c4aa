"""A PDF for each output."""

from pathlib import Path

import pypdfium2
from platformdirs import user_cache_path

from submissions.engine.findings import Findings
from submissions.engine.runs import Progress, Source
from submissions.formats.archives import read_text_file
from submissions.formats.pdf.reading.opening import damaged, open_pdf
from submissions.formats.pdf.reading.pictures import opened
from tlf.engine.office.documents import convert_documents
from tlf.engine.options import Options
from tlf.engine.pages.picture import draw_picture
from tlf.engine.pages.text_listing import draw_listing
from tlf.engine.plan.inputs import checked_format


def as_pdfs(
    sources: list[Source], options: Options, scratch: Path, findings: Findings, progress: Progress
) -> dict[Source, Source]:
    """A file that cannot be converted has a finding instead, and holds up no other."""
    paths, documents = {}, []
    for number, source in enumerate(sources):
        path = scratch / f"{number}.pdf"
        with findings.carry_on():
            match checked_format(source):
                case "PDF":
                    _require_sound(source)
                    path = source.path
                case "text":
                    draw_listing(source, path, options.paper, options.encoding, findings)
                case "picture":
                    draw_picture(source, path, options.paper)
                case _:
                    read_text_file(source)
                    documents.append(source)
                    continue
            paths[source] = path
    cache = (
        Source.of(options.cache).path if options.cache else user_cache_path("module5", appauthor=False) / "conversions"
    )
    paths |= convert_documents(documents, scratch, cache, findings, progress)
    return {source: Source(path, source.name) for source, path in paths.items()}


def _require_sound(source: Source) -> None:
    """What only one of the two parsers can read would fail the whole bundle's read-back, naming no file."""
    with open_pdf(source) as pdf:
        try:
            with opened(source.path) as document:
                if len([document.get_page_size(n) for n in range(len(document))]) != len(pdf.pages):
                    raise damaged(source)
        except pypdfium2.PdfiumError as error:
            raise damaged(source) from error
