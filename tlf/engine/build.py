"""Building the combined TLFs."""

import tempfile
from collections import Counter
from collections.abc import Sequence
from itertools import groupby
from pathlib import Path

from submissions.checks.files import check_outputs
from submissions.engine.findings import Findings, Refusal
from submissions.engine.runs import File, Output, Progress, Result, Source, Use, part_of, quiet
from submissions.engine.titles import NUMBERED
from submissions.formats.archives import gather
from submissions.formats.pdf.drawing.fonts import Fonts
from submissions.formats.pdf.drawing.paper import Paper
from submissions.formats.pdf.joining.bundle import Bundle, Entry
from submissions.formats.pdf.joining.volumes import write_volumes
from submissions.formats.spreadsheets.writer import write_workbook
from tlf.engine.options import Options
from tlf.engine.pages.conversion import as_pdfs
from tlf.engine.plan.inputs import outputs_among
from tlf.engine.plan.order import (
    EXCLUDED,
    FAILED,
    MISSING,
    READY,
    UNLISTED,
    Planned,
    plan_outputs,
    same_number,
    toc_sheet,
)
from tlf.engine.plan.own_titles import numbered_outputs
from tlf.engine.plan.titles_sheet import read_titles

PAGES_CHECKED = 500  # more than usual, since each source has its own layout


def build_tlf(
    outputs: File | Sequence[File], out: File, options: Options | None = None, progress: Progress = quiet
) -> Result:
    """Write tlf.pdf and toc.xlsx under `out`, from folders, ZIPs or files. Raises Refusal if it cannot."""
    folder, options, findings = Source.of(out).path, options or Options(), Findings()
    with findings.kept_on_refusal(), tempfile.TemporaryDirectory() as scratch:
        plan = read_plan(gather(outputs, Path(scratch)), options, findings, part_of(progress, 0, 0.1))
        wanted = list(dict.fromkeys(each.source for each in plan if each.source and each.status == READY))
        pdfs = as_pdfs(wanted, options, Path(scratch), findings, part_of(progress, 0.1, 0.75))
        progress("Finding each output's pages", 0.75)
        plan = _with_further_outputs(plan, pdfs, findings)
        _report(plan, findings)
        if not pdfs:
            remedy = "Give RTF, PDF, Word, text or picture files, and see the other findings."
            raise Refusal("tlf.no-outputs", "There is no output that can be bundled.", remedy=remedy)
        written = _write(plan, pdfs, options, folder, findings, part_of(progress, 0.8, 0.97))
    write_workbook(folder / "toc.xlsx", {"Contents": toc_sheet(plan)})
    check_outputs(written, folder, findings, PAGES_CHECKED)
    return Result(
        [*written, Output(folder / "toc.xlsx", "The contents, to edit and give back", Use.WORKING)], findings.all()
    )


def read_plan(sources: list[Source], options: Options, findings: Findings, progress: Progress = quiet) -> list[Planned]:
    sheet = Source.of(options.toc) if options.toc else None
    listed = read_titles(sheet, findings, options.encoding) if sheet else None
    others = (each for each in sources if not sheet or each.path.resolve() != sheet.path.resolve())
    return plan_outputs(outputs_among(others, findings), listed, options.encoding, findings, progress)


def _with_further_outputs(plan: list[Planned], pdfs: dict[Source, Source], findings: Findings) -> list[Planned]:
    """A file goes in once. The outputs after its first take their titles from the sheet, if it lists them."""
    firsts: dict[Source, Planned] = {}
    for each in plan:
        if each.source and each.status == READY:
            each.status = READY if each.source in pdfs else FAILED
            firsts.setdefault(each.source, each)
    spare = [
        each
        for each in plan
        if each.status in (MISSING, EXCLUDED) or (each.source and firsts.get(each.source, each) is not each)
    ]
    absorbed = set()
    for source, first in firsts.items():
        for title, page in numbered_outputs(pdfs[source])[1:] if source in pdfs else ():
            rows = (
                row for row in spare if row not in absorbed and (row.source == source or not (row.source or row.file))
            )
            part = next((row for row in rows if same_number(row.number, title.label)), None)
            part = part or Planned(source, title.label, title.text, title.population)
            if part.status == EXCLUDED:
                message = "Outputs that share a file with an included one cannot be left out"
                findings.warning(
                    "tlf.shared-file", message, source.location, "Put each output in a file of its own.", [part.number]
                )
            part.source, part.group, part.status = source, first.group, READY
            first.further.append((part, page))
            absorbed.add(part)
    for each in (each for each in spare if each not in absorbed and each.status == READY and each.source):
        message = f"{each.caption()} names a file that is already in the bundle, where no output has that number."
        findings.error("tlf.listed-twice", message, each.at, "Correct its file or number, or delete the row.")
        each.status = FAILED
    return [each for each in plan if each not in absorbed]


def _report(plan: list[Planned], findings: Findings) -> None:
    for each in plan:
        names = [each.name or each.number]
        if each.status == MISSING:
            message = "Outputs are listed, and there is no file for them"
            findings.error("tlf.missing", message, remedy="Add the files, or set Include to N.", items=names)
        elif each.status == UNLISTED:
            message = "Files that the titles sheet does not list are left out"
            findings.warning("tlf.unlisted", message, remedy="List them, if they belong.", items=names)
        elif each.status == EXCLUDED:
            findings.note("tlf.excluded", "Outputs are excluded", items=names)
        elif each.status == READY and not each.number:
            remedy = "Give it in the titles sheet."
            findings.warning("tlf.no-number", "No number was found for", remedy=remedy, items=names)
        elif each.status == READY and _is_renumbered(each):
            message = "The number in the contents is not the one printed on the output"
            items = [f"{each.number} ({each.name} says {each.own_number})"]
            findings.warning("tlf.number-differs", message, remedy="Correct one of them.", items=items)
    numbers = Counter(
        own.number for each in plan if each.status == READY for own in [each, *(part for part, _ in each.further)]
    )
    if twice := [number for number, count in numbers.items() if number and count > 1]:
        findings.warning(
            "tlf.number-twice", "Several outputs have the number", remedy="Renumber or exclude one.", items=twice
        )


def _is_renumbered(output: Planned) -> bool:
    """An id such as TSIDEM01 stands for no printed number."""
    is_comparable = output.own_number and (NUMBERED.match(output.number) or output.number[0].isdigit())
    return bool(is_comparable) and not same_number(output.number, output.own_number)


def _write(
    plan: list[Planned],
    pdfs: dict[Source, Source],
    options: Options,
    folder: Path,
    findings: Findings,
    progress: Progress,
) -> list[Output]:
    entries = {
        each: Entry(
            each.caption(options.populations),
            file=pdfs[each.source],
            further=[(part.caption(options.populations), page) for part, page in each.further],
        )
        for each in plan
        if each.source and each.status == READY
    }
    tops = []
    for group, members in groupby(entries, lambda each: each.group):
        own = [entries[each] for each in members]
        tops += [Entry(group, children=own)] if group else own
    heading = [": ".join(filter(None, [options.study, options.title])) or "Outputs"]
    cover = [options.study, options.title, f"{options.date.day} {options.date:%B %Y}"] if options.cover else []
    bundle = Bundle(
        heading, Paper(options.paper, landscape=False), Fonts(), options.study, findings, cover, options.page_numbers
    )
    volumes = write_volumes(bundle, tops, folder / "tlf.pdf", options.max_mb, progress, splits_groups=True)
    bundle.fonts.report(findings)
    for each, entry in entries.items():
        for part, page in [(each, 0), *each.further]:
            part.page = entry.span.start + page + 1
    return [
        Output(path, "Combined TLFs" + (f", volume {n}" if len(volumes) > 1 else ""), Use.MAIN)
        for n, path in enumerate(volumes, 1)
    ]
