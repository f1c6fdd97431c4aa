"""Converting RTF and Word files on all cores, each alone, and keeping the results by content."""

import tempfile
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

from submissions.engine.findings import Finding, Findings, Refusal
from submissions.engine.limits import past_limit
from submissions.engine.operating_system import remove_file
from submissions.engine.runs import Progress, Source
from submissions.engine.sharing import cores
from submissions.formats.archives import read_bytes
from submissions.formats.pdf.reading.opening import open_pdf
from tlf.engine.docx.reader import read_docx
from tlf.engine.fidelity.checks import check_conversion
from tlf.engine.fidelity.wording import Wording
from tlf.engine.office.heading_rows import repeat_headings
from tlf.engine.office.libreoffice import Office, find_office, not_installed
from tlf.engine.office.rewriting.reader import read_rtf
from tlf.engine.office.rewriting.tokens import is_rtf
from tlf.engine.pages.cache import Conversions

SMALL = 100_000  # bytes: less work than starting LibreOffice


def convert_documents(
    sources: list[Source], scratch: Path, cache: Path, findings: Findings, progress: Progress
) -> dict[Source, Path]:
    """Each source's PDF. One that fails has a finding instead."""
    program = find_office() if sources else None
    if program is None:
        for source in sources:
            findings.add(not_installed(source.location).finding)
        return {}
    conversions = Conversions(cache, scratch, f"LibreOffice {Path(program).resolve().stat().st_mtime}")
    keys = {source: conversions.key(source) for source in sources}
    results = {key: conversions.fetch(key) for key in keys.values()}
    waiting = {key: source for source, key in keys.items() if results[key] is None}

    def done(key: str, found: list[Finding]) -> None:
        results[key] = found
        conversions.keep(key, found)
        left = list(results.values()).count(None)
        progress(f"Converting {waiting[key].name}", 1 - left / len(waiting))

    _convert(program, waiting, scratch, done)
    for source, key in keys.items():
        for finding in results[key] or ():
            findings.add(replace(finding, location=source.location))
    return {source: path for source, key in keys.items() if (path := scratch / f"{key}.pdf").exists()}


def _convert(
    program: str, sources: dict[str, Source], scratch: Path, done: Callable[[str, list[Finding]], None]
) -> None:
    shares = _shares(sources)
    offices = [Office(program, Path(tempfile.mkdtemp(dir=scratch))) for _ in shares]
    with ThreadPoolExecutor(len(shares) or 1) as pool:
        try:
            list(pool.map(lambda office, share: _convert_share(office, share, scratch, done), offices, shares))
        finally:
            for office in offices:
                office.is_stopped = True


def _shares(sources: dict[str, Source]) -> list[dict[str, Source]]:
    """The files for each LibreOffice: about as much work each, and enough to be worth starting it."""
    work = {key: source.path.stat().st_size + SMALL / 5 for key, source in sources.items()}
    worth_starting = int(sum(work.values()) // SMALL) + 1
    shares: list[dict[str, Source]] = [{} for _ in range(min(cores(), len(sources), worth_starting))]
    for key in sorted(sources, key=lambda key: -work[key]):
        lightest = min(shares, key=lambda share: sum(work[taken] for taken in share))
        lightest[key] = sources[key]
    return shares


def _convert_share(
    office: Office, sources: dict[str, Source], scratch: Path, done: Callable[[str, list[Finding]], None]
) -> None:
    wordings: dict[Path, Wording] = {}
    for key, source in sources.items():
        try:
            data = read_bytes(source)
            read, suffix = (read_rtf, "rtf") if is_rtf(data) else (read_docx, "docx")
            wording, content = read(data, source.location)
        except Refusal as refusal:
            done(key, [refusal.finding])
            continue
        path = scratch / f"{key}.{suffix}"
        path.write_bytes(content)
        wordings[path] = wording
    for path in office.convert([path for path in wordings if wordings[path].has_heading_rows], "fodt"):
        flat = path.with_suffix(".fodt")
        if flat.exists() and path.stem not in office.timed_out:
            repeat_headings(flat)
            wordings[flat] = wordings.pop(path)
        else:
            done(path.stem, _checked(wordings.pop(path), path, sources[path.stem], office))
    for path in office.convert(list(wordings), "pdf"):
        done(path.stem, _checked(wordings[path], path, sources[path.stem], office))


def _checked(wording: Wording, path: Path, source: Source, office: Office) -> list[Finding]:
    pdf = path.with_suffix(".pdf")
    try:
        open_pdf(Source.of(pdf)).close()  # LibreOffice can end well and have written nothing
    except Refusal:
        remove_file(pdf)
        if path.stem in office.timed_out:
            return [past_limit("CONVERSION_SECONDS", source.location).finding]
        remedy = "Open it in Word and save it as PDF."
        return [Refusal("tlf.not-converted", "LibreOffice could not convert it.", remedy=remedy).finding]
    return check_conversion(wording, pdf)
