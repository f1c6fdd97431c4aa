"""A PDF for each output."""

from pathlib import Path

from platformdirs import user_cache_path

from submissions.formats.findings import Findings
from submissions.formats.pdf.opening import open_pdf
from submissions.formats.runs import Progress, Source
from tlf.engine.convert.documents import convert_documents
from tlf.engine.convert.picture import draw_picture
from tlf.engine.convert.text_listing import draw_listing
from tlf.engine.inputs import checked_format
from tlf.engine.options import Options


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
                    open_pdf(source).close()
                    path = source.path
                case "text":
                    draw_listing(source, path, options.paper, options.encoding, findings)
                case "picture":
                    draw_picture(source, path, options.paper)
                case _:
                    documents.append(source)
                    continue
            paths[source] = path
    cache = (
        Source.of(options.cache).path if options.cache else user_cache_path("module5", appauthor=False) / "conversions"
    )
    paths |= convert_documents(documents, scratch, cache, findings, progress)
    return {source: Source(path, source.name) for source, path in paths.items()}
