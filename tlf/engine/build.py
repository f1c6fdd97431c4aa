"""Building the combined TLFs."""

import tempfile
from collections.abc import Sequence
from itertools import groupby
from pathlib import Path

from submissions.checks.files import check_outputs
from submissions.engine.findings import Findings, Refusal
from submissions.engine.runs import File, Output, Progress, Result, Source, Use, part_of, quiet
from submissions.formats.archives import gather
from submissions.formats.pdf.drawing.fonts import Fonts
from submissions.formats.pdf.drawing.paper import Paper
from submissions.formats.pdf.joining.bundle import Bundle, Entry
from submissions.formats.pdf.joining.volumes import write_volumes
from submissions.formats.spreadsheets.writer import Rows, write_workbook
from tlf.engine.options import Options
from tlf.engine.pages.conversion import Converted, convert_outputs
from tlf.engine.plan.further import with_further_outputs
from tlf.engine.plan.inputs import outputs_among
from tlf.engine.plan.order import READY, Planned, plan_outputs, toc_sheet
from tlf.engine.plan.report import report_plan
from tlf.engine.plan.titles_sheet import read_titles

PAGES_CHECKED = 500  # more than usual, since each source has its own layout


def build_tlf(
    outputs: File | Sequence[File], out: File, options: Options | None = None, progress: Progress = quiet
) -> Result:
    """Write tlf.pdf and toc.xlsx under `out`, from folders, ZIPs or files. Raises Refusal if it cannot."""
    folder, options, findings = Source.of(out).path, options or Options(), Findings()
    with findings.kept_on_refusal(), tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        plan = read_plan(gather(outputs, Path(scratch)), options, findings, part_of(progress, 0, 0.1))
        wanted = list(dict.fromkeys(output.source for output in plan if output.source and output.status == READY))
        converted = convert_outputs(wanted, options, Path(scratch), findings, part_of(progress, 0.1, 0.75))
        pdfs = {source: output.pdf for source, output in converted.items()}
        progress("Finding each output's pages", 0.75)
        plan = with_further_outputs(plan, pdfs, findings)
        report_plan(plan, findings)
        if not pdfs:
            remedy = "Give RTF, PDF, Word, text or picture files, and see the other findings."
            raise Refusal("tlf.no-outputs", "There is no output that can be bundled.", remedy=remedy)
        written = _write(plan, pdfs, options, folder, findings, part_of(progress, 0.8, 0.97))
    write_workbook(folder / "toc.xlsx", {"Contents": _contents(plan, converted)})
    check_outputs(written, folder, findings, PAGES_CHECKED)
    return Result(
        [*written, Output(folder / "toc.xlsx", "The contents, to edit and give back", Use.WORKING)], findings.all()
    )


def read_plan(sources: list[Source], options: Options, findings: Findings, progress: Progress = quiet) -> list[Planned]:
    sheet = Source.of(options.toc) if options.toc else None
    listed = read_titles(sheet, findings, options.encoding) if sheet else None
    others = (source for source in sources if not sheet or source.path.resolve() != sheet.path.resolve())
    return plan_outputs(outputs_among(others, findings), listed, options.encoding, findings, progress)


def _contents(plan: list[Planned], converted: dict[Source, Converted]) -> Rows:
    """The plan, with the engine that set each file."""
    parts = [part for output in plan for part in output.with_further]
    engines = [converted[part.source].set_by if part.source in converted else "" for part in parts]
    return [[*row, engine] for row, engine in zip(toc_sheet(plan), ["Set By", *engines], strict=True)]


def _write(
    plan: list[Planned],
    pdfs: dict[Source, Source],
    options: Options,
    folder: Path,
    findings: Findings,
    progress: Progress,
) -> list[Output]:
    entries = {
        output: _entry(output, pdfs[output.source], options.populations)
        for output in plan
        if output.source and output.status == READY
    }
    bundle = _empty_bundle(options, findings)
    volumes = write_volumes(bundle, _grouped(entries), folder / "tlf.pdf", options.max_mb, progress, splits_groups=True)
    bundle.fonts.report(findings)
    for output, entry in entries.items():
        output.page = entry.span.start + 1
        for part, page in output.further:
            part.page = output.page + page
    if len(volumes) == 1:
        return [Output(path, "Combined TLFs", Use.MAIN) for path in volumes]
    return [Output(path, f"Combined TLFs, volume {number}", Use.MAIN) for number, path in enumerate(volumes, 1)]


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
