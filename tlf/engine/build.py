"""Building the combined TLFs."""

import os
import tempfile
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

from submissions.checks.bundles import Unproven, aide_for
from submissions.checks.copied_pages import verdicts_in
from submissions.engine.aide import Aide
from submissions.engine.findings import Findings, Refusal
from submissions.engine.remembered import cache_folder
from submissions.engine.runs import File, Output, Progress, Result, Source, Use, part_of, quiet
from submissions.engine.titles import Title
from submissions.formats.archives import gather
from submissions.formats.pdf.drawing.fonts import Fonts
from submissions.formats.pdf.drawing.paper import Paper
from submissions.formats.pdf.joining.batches import Batched
from submissions.formats.pdf.joining.bundle import Bundle, Entry, entries_of
from submissions.formats.pdf.joining.volumes import write_volumes
from submissions.formats.spreadsheets.writer import Rows, write_workbook
from tlf.engine.options import Options
from tlf.engine.page_sources import report_page_sources
from tlf.engine.pages.conversion import Converted, convert_outputs
from tlf.engine.plan.further import with_further_outputs
from tlf.engine.plan.inputs import format_of, outputs_among
from tlf.engine.plan.order import READY, Planned, plan_by_titles, plan_outputs, toc_sheet
from tlf.engine.plan.own_titles import own_title
from tlf.engine.plan.readings import PdfReading, Readings, read_converted, read_ready
from tlf.engine.plan.remembered_titles import remembered_titles
from tlf.engine.plan.report import report_plan
from tlf.engine.plan.titles_sheet import Listed


class _Written(NamedTuple):
    bundles: Unproven
    spans: dict[str, dict[str, range]]  # by the name of each: the pages of the files in it


def build_tlf(
    outputs: File | Sequence[File], out: File, options: Options | None = None, progress: Progress = quiet
) -> Result:
    """Write tlf.pdf and toc.xlsx under `out`, from folders, ZIPs or files. Raises Refusal if it cannot."""
    folder, options, findings = Source.of(out).path, options or Options(), Findings()
    with findings.kept_on_refusal(), tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        given = gather(outputs, Path(scratch), findings)
        with aide_for(len(given)) as aide:
            plan, converted, readings = _prepared(given, options, Path(scratch), aide, findings, progress)
            written = _write(plan, converted, readings, options, folder, findings, part_of(progress, 0.8, 0.97))
            checked = written.bundles.prove(folder, aide)
            write_workbook(folder / "toc.xlsx", {"Contents": _contents(plan, converted)})
            findings.take_over(checked.result())
    report_page_sources(written.spans, findings)
    toc = Output(folder / "toc.xlsx", "The contents, to edit and give back", Use.WORKING)
    return Result([*written.bundles.outputs, toc], findings.all())


def _prepared(
    given: list[Source], options: Options, scratch: Path, aide: Aide, findings: Findings, progress: Progress
) -> tuple[list[Planned], dict[Source, Converted], dict[Source, PdfReading]]:
    """The plan, with each output as a PDF that has been read."""
    listed, sources = _listed_and_found(given, options, findings)
    pdfs = [source for source in sources if format_of(source) == "PDF"]
    share = 0.05 + 0.65 * len(pdfs) / max(len(sources), 1)
    ready = read_ready(pdfs, cache_folder(options.cache), part_of(progress, 0, share), aide)
    titles = {source: _title_of(source, ready, options) for source in sources}
    plan = plan_by_titles(titles, listed, findings)
    wanted = {output.source: titles[output.source] for output in plan if output.source and output.status == READY}
    others = [source for source in wanted if source not in ready]
    converted = convert_outputs(others, options, scratch, findings, part_of(progress, share, 0.75))
    converted |= {source: Converted(source) for source in wanted if source in ready}
    readings = _readings(converted, wanted, ready, options, findings, part_of(progress, 0.75, 0.8))
    plan = with_further_outputs(plan, readings, findings)
    report_plan(plan, findings)
    if not readings:
        remedy = "Give RTF, PDF, Word, text or picture files, and see the other findings."
        raise Refusal("tlf.no-outputs", "There is no output that can be bundled.", remedy=remedy)
    return plan, converted, readings


def read_plan(sources: list[Source], options: Options, findings: Findings, progress: Progress = quiet) -> list[Planned]:
    """From the files' heads alone."""
    listed, found = _listed_and_found(sources, options, findings)
    return plan_outputs(found, listed, options.encoding, findings, progress)


def _listed_and_found(
    sources: list[Source], options: Options, findings: Findings
) -> tuple[list[Listed] | None, list[Source]]:
    if not options.toc:
        return None, outputs_among(sources, findings)
    sheet = Source.of(options.toc)
    listed = remembered_titles(sheet, options.encoding, cache_folder(options.cache), findings)
    sheet_file = sheet.path.stat()
    others = (source for source in sources if not os.path.samestat(source.path.stat(), sheet_file))
    return listed, outputs_among(others, findings)


def _title_of(source: Source, ready: Readings, options: Options) -> Title:
    reading = ready.get(source)
    return reading.title if isinstance(reading, PdfReading) else own_title(source, options.encoding)


def _readings(
    converted: dict[Source, Converted],
    titles: dict[Source, Title],
    ready: Readings,
    options: Options,
    findings: Findings,
    progress: Progress,
) -> dict[Source, PdfReading]:
    """By source. A PDF that cannot be read has a finding instead."""
    made = {output.pdf: titles[source] for source, output in converted.items() if source not in ready}
    by_pdf = ready | read_converted(made, cache_folder(options.cache), progress)
    readings = {}
    for source, output in converted.items():
        reading = by_pdf[output.pdf]
        if isinstance(reading, Refusal):
            findings.add(reading.finding)
        else:
            readings[source] = reading
    return readings


def _contents(plan: list[Planned], converted: dict[Source, Converted]) -> Rows:
    """The plan, with the engine that set each file."""
    parts = [part for output in plan for part in output.with_further]
    engines = [converted[part.source].set_by if part.source in converted else "" for part in parts]
    return [[*row, engine] for row, engine in zip(toc_sheet(plan), ["Set By", *engines], strict=True)]


def _write(
    plan: list[Planned],
    converted: dict[Source, Converted],
    readings: dict[Source, PdfReading],
    options: Options,
    folder: Path,
    findings: Findings,
    progress: Progress,
) -> _Written:
    entries = {
        output: _entry(output, converted[output.source].pdf, options.populations)
        for output in plan
        if output.source and output.status == READY
    }
    by_pdf = {converted[source].pdf: reading for source, reading in readings.items()}
    in_batches = {pdf: reading.in_batch for pdf, reading in by_pdf.items()}
    read_backs: dict[Path, Callable[[], None]] = {}
    batched = Batched(cache_folder(options.cache), in_batches)
    bundle = replace(_empty_bundle(options, findings), batched=batched, read_backs=read_backs)
    volumes = write_volumes(bundle, _grouped(entries), folder / "tlf.pdf", options.max_mb, progress, splits_groups=True)
    bundle.fonts.report(findings)
    for output, entry in entries.items():
        output.page = entry.span.start + 1
        for part, page in output.further:
            part.page = output.page + page
    of_files = {pdf: reading.verdicts for pdf, reading in by_pdf.items()}
    verdicts = {path: verdicts_in(held, of_files) for path, held in volumes.items()}
    if options.page_numbers:  # which changes every page
        verdicts = {path: dict.fromkeys(pages) for path, pages in verdicts.items()}
    spans = {path.name: _spans(held, entries) for path, held in volumes.items()}
    return _Written(Unproven(_as_outputs(list(volumes)), verdicts, read_backs), spans)


def _as_outputs(volumes: list[Path]) -> list[Output]:
    if len(volumes) == 1:
        return [Output(volumes[0], "Combined TLFs", Use.MAIN)]
    return [Output(path, f"Combined TLFs, volume {number}", Use.MAIN) for number, path in enumerate(volumes, 1)]


def _spans(held: list[Entry], entries: dict[Planned, Entry]) -> dict[str, range]:
    in_volume = {entry for _, entry in entries_of(held)}
    return {output.name: entry.span for output, entry in entries.items() if entry in in_volume}


def _entry(output: Planned, pdf: Source, with_population: bool) -> Entry:
    further = [(part.caption(with_population), page) for part, page in output.further]
    return Entry(output.caption(with_population), file=pdf, further=further)


def _grouped(entries: dict[Planned, Entry]) -> list[Entry]:
    """Neighbors of one group go under its name."""
    tops = []
    for group, outputs in groupby(entries, lambda output: output.group):
        members = [entries[output] for output in outputs]
        if group:
            tops.append(Entry(group, children=members))
        else:
            tops += members
    return tops


def _empty_bundle(options: Options, findings: Findings) -> Bundle:
    heading = ": ".join(filter(None, [options.study, options.title])) or "Outputs"
    cover = [options.study, options.title, f"{options.date.day} {options.date:%B %Y}"] if options.cover else []
    paper = Paper(options.paper, landscape=False)
    return Bundle([heading], paper, Fonts(), options.study, findings, cover, options.page_numbers)
