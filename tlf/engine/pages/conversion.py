"""A PDF for each output."""

from pathlib import Path
from typing import NamedTuple

from submissions.engine.findings import Findings, Refusal
from submissions.engine.limits import MB, enforce
from submissions.engine.remembered import cache_folder
from submissions.engine.runs import Progress, Source, part_of
from submissions.formats.pdf.reading.pages import sound_pages
from tlf.engine.office.libreoffice import find_office, how_to_install
from tlf.engine.options import ENGINES, Options
from tlf.engine.pages.picture import draw_picture
from tlf.engine.pages.text_listing import draw_listing
from tlf.engine.plan.inputs import checked_format

OWN_ENGINE, OFFICE = "Module5", "LibreOffice"


class Converted(NamedTuple):
    pdf: Source
    set_by: str = ""  # blank for a file that came as a PDF


def as_pdfs(
    sources: list[Source], options: Options, scratch: Path, findings: Findings, progress: Progress
) -> dict[Source, Source]:
    converted = convert_outputs(sources, options, scratch, findings, progress)
    return {source: output.pdf for source, output in converted.items()}


def convert_outputs(
    sources: list[Source], options: Options, scratch: Path, findings: Findings, progress: Progress
) -> dict[Source, Converted]:
    """A file that cannot be converted has a finding instead, and holds up no other."""
    if options.engine not in ENGINES:
        raise Refusal("tlf.engine", f"There is no engine {options.engine}.", remedy=f"Use {' or '.join(ENGINES)}.")
    converted = {}
    rtfs: list[Source] = []
    for_office: list[Source] = []
    for number, source in enumerate(sources):
        with findings.carry_on():
            file_format = checked_format(source)
            if file_format == "PDF":
                _require_sound(source)
                converted[source] = Converted(source)
            elif file_format in ("text", "picture"):
                path = _drawn(source, file_format, scratch / f"{number}.pdf", options, findings)
                converted[source] = Converted(Source(path, source.name), OWN_ENGINE)
            else:
                enforce("TEXT_MB", source.path.stat().st_size / MB, source.location)
                (rtfs if file_format == "RTF" and options.engine != "libreoffice" else for_office).append(source)
    return converted | _documents(rtfs, for_office, options, scratch, findings, progress)


def _drawn(source: Source, file_format: str, path: Path, options: Options, findings: Findings) -> Path:
    if file_format == "text":
        draw_listing(source, path, options.paper, options.encoding, findings)
    else:
        draw_picture(source, path, options.paper)
    return path


def _documents(
    rtfs: list[Source],
    for_office: list[Source],
    options: Options,
    scratch: Path,
    findings: Findings,
    progress: Progress,
) -> dict[Source, Converted]:
    if not rtfs and not for_office:
        return {}
    from tlf.engine.pages.typesetting import set_documents  # a bundle of PDFs does without the engines

    cache = cache_folder(options.cache)
    pdfs, unknown = set_documents(rtfs, scratch, cache, findings, part_of(progress, 0, 0.7))
    converted = {source: Converted(Source(path, source.name), OWN_ENGINE) for source, path in pdfs.items()}
    if for_office := [*for_office, *_passed_on(unknown, options, findings)]:
        from tlf.engine.office.documents import convert_documents

        for source, path in convert_documents(for_office, scratch, cache, findings, part_of(progress, 0.7, 1)).items():
            set_by = f"{OFFICE}, for {unknown[source]}" if source in unknown else OFFICE
            converted[source] = Converted(Source(path, source.name), set_by)
    return converted


def _passed_on(unknown: dict[Source, str], options: Options, findings: Findings) -> list[Source]:
    """The files with a construct that Module5 does not set, if LibreOffice may and can take them."""
    is_forced = options.engine == "module5"
    if unknown and not is_forced and find_office():
        message = "LibreOffice sets the files that have something which Module5 does not set"
        findings.note("tlf.set-by-libreoffice", message, items=[f"{file.name}: {has}" for file, has in unknown.items()])
        return list(unknown)
    for source, construct in unknown.items():
        message = f"It has {construct}, which Module5 does not set"
        if is_forced:
            remedy = "Let LibreOffice set such files (the engine auto), or supply the output as PDF."
            findings.error("tlf.unknown-construct", f"{message}.", source.location, remedy)
        else:
            remedy = f"{how_to_install()} Or supply the output as PDF."
            message += ". That takes LibreOffice, which was not found."
            findings.error("tlf.no-libreoffice", message, source.location, remedy)
    return []


def _require_sound(source: Source) -> None:
    with sound_pages(source) as pages:
        for number in range(len(pages)):
            pages.document.get_page_size(number)
