"""The table's rows, and where their links lead."""

import math
import re
from collections import defaultdict
from dataclasses import dataclass

from progtoc.engine.options import Options
from progtoc.engine.programs.facts import Evidence, Found
from progtoc.engine.programs.files import Program
from progtoc.engine.programs.header_names import claimed_and_unlisted
from progtoc.engine.table.classes import NO_CLASS, is_sdtm_name
from progtoc.engine.table.outputs import Made, outputs_of
from submissions.engine.findings import Findings
from submissions.engine.operating_system import moment_at
from submissions.engine.runs import Source
from submissions.engine.text import slug

FOLDER = "m5/datasets/{study}/analysis/adam/programs"
ADAM, SDTM = "../datasets", "../../../tabulations/sdtm"  # from there
ROWS_FILE = "pages/rows.json"
PARTIAL = "Partial log"
BOTH, PARTIAL_BOTH = "Log and source", "Partial log and source"
DATASET_SUFFIXES = (".xpt", ".sas7bdat", ".json", ".ndjson", ".dsjc", ".parquet", ".csv")
IN_ADAM_FOLDER = re.compile(r"\badam.(datasets.)?[\w.]+$")
OF_CLASS = re.compile(r"^Create (?:Table|Figure|Listing|File):")
STANDARD_NAME = re.compile(r"AD\w{1,6}|[A-Z]{2}|SUPP\w{2,4}|RELREC")


@dataclass
class Row:
    key: str  # the same from build to build, for the user's edits
    program: str
    source: str
    language: str
    kind: str
    output: str
    dataset: str  # that it creates
    made: Evidence | None
    inputs: Found
    macros: Found
    kilobytes: int
    log: str
    is_from_log: bool
    modified: str
    software: str
    is_cut_off: bool = False
    is_partly_from_source: bool = False

    @property
    def read_from(self) -> str:
        if self.is_partly_from_source:
            return PARTIAL_BOTH if self.is_cut_off else BOTH
        if self.is_cut_off:
            return PARTIAL
        if self.kind == "Macro" and not self.output:
            return ""
        return "Log" if self.is_from_log else "Source"

    def cells(self, options: Options) -> dict[str, str]:
        cells = {
            "Program Name": self.program,
            "Type": self.language,
            "Class": self.kind,
            "Output Name": self.output,
            "Input Dataset": ", ".join(self.inputs),
            "Global Macro Used": ", ".join(self.macros),
            "Size (KB)": str(self.kilobytes),
            "Location": f"{FOLDER.format(study=slug(options.study_id or options.study))}/{self.program}",
            "Read From": self.read_from,
        }
        if options.modified:
            cells["Modified (UTC)"] = self.modified
        if options.software:
            cells["Software"] = self.software
        return cells


def rows_of(programs: list[Program], macros: dict[Program, Found], options: Options, findings: Findings) -> list[Row]:
    rows = []
    by_source = {program.source.name: program for program in programs}
    for program in programs:
        outputs = outputs_of(program, findings)
        for made in outputs:
            key = _key(program, made, outputs, options)
            rows.append(_row(key, program, made, macros.get(program, {}), options))
            if key not in options.edits:
                _report_class(program, made, findings)
    for row in rows:
        if not row.output and row.kind != "Macro":
            message = "Programs have no output that could be found"
            remedy = "Name it in the table, or check the log."
            claims = ", ".join(claimed_and_unlisted(by_source[row.source]))
            item = f"{row.source} (its header names {claims})" if claims else row.source
            findings.warning("progtoc.no-output", message, remedy=remedy, items=[item])
    _report_written_twice(rows, findings)
    if lost := set(options.edits) - {row.key for row in rows}:
        message = "Edits are of rows that are no longer found"
        findings.warning("progtoc.edit-lost", message, remedy="Undo them, or make them again.", items=sorted(lost))
    return rows


def _key(program: Program, made: Made, outputs: list[Made], options: Options) -> str:
    """An edit stays with its output when that is found under another class."""
    others = {other.name for other in outputs}
    renamed = [OF_CLASS.sub(f"Create {kind}:", made.name) for kind in ("Table", "Figure", "Listing", "File")]
    keys = [
        f"{program.source.name}: {name}" for name in [made.name, *renamed] if name == made.name or name not in others
    ]
    return next((key for key in keys if key in options.edits), keys[0])


def _report_class(program: Program, made: Made, findings: Findings) -> None:
    item = f"{made.name.partition(': ')[2]} of {program.source.name}".removeprefix(" of ")
    remedy = "Choose the class by hand."
    if made.kind == NO_CLASS and made.dataset:
        message = "Nothing shows these datasets to be SDTM or ADaM, so they have no class and are not in the guide"
        findings.warning("progtoc.no-class", message, remedy=remedy, items=[item])
    elif made.kind == NO_CLASS:
        findings.note(
            "progtoc.no-class", "Nothing shows the class of these, so it is blank", remedy=remedy, items=[item]
        )
    elif made.is_class_guessed:
        message = "No title or name shows the class of these outputs, so they are taken for tables"
        findings.note("progtoc.class-guessed", message, remedy=remedy, items=[item])


def _row(key: str, program: Program, made: Made, macros: Found, options: Options) -> Row:
    edit = options.edits.get(key, {})
    time = program.source.modified
    return Row(
        key=key,
        program=program.copy,
        source=program.source.name,
        language=program.language,
        kind=edit.get("kind", made.kind),
        output=edit.get("output", made.name),
        dataset=made.dataset,
        made=made.evidence,
        inputs=program.facts.inputs,
        macros=macros,
        kilobytes=math.ceil(program.size / 1024),
        log=program.log.name if program.log else "",
        is_from_log=program.is_from_log,
        modified=f"{moment_at(time):%Y-%m-%d %H:%M}" if time else "",
        software=program.facts.software,
        is_cut_off=program.facts.is_cut_off,
        is_partly_from_source=program.facts.is_partly_from_source,
    )


def _report_written_twice(rows: list[Row], findings: Findings) -> None:
    writers: dict[str, dict[str, str]] = defaultdict(dict)  # each with the file that shows it
    for row in rows:
        if row.output:
            output = row.dataset or row.output.removeprefix("Create ")
            writers[output][row.source] = row.made.file if row.made else row.source
    for output, files in writers.items():
        names = [name for name, file in files.items() if file == name or file not in files]  # not one that includes it
        if len(names) > 1:
            message = f"{output} is written by more than one program"
            findings.warning("progtoc.output-twice", message, remedy="Submit the one that made it.", items=names)


def dataset_links(rows: list[Row], datasets: list[Source] | None, findings: Findings) -> dict[str, str]:
    """With no `datasets` to go by, those with standard names are taken to be submitted."""
    read = {name for row in rows for name in row.inputs}
    if datasets is None:
        findings.note("progtoc.no-datasets", "No datasets were given, so the links to them go by their names alone.")
        named = read | {row.dataset for row in rows}
        standard = [name for name in named if STANDARD_NAME.fullmatch(name) or is_sdtm_name(name)]
        paths = dict.fromkeys(standard, "")
    else:
        paths = _paths_by_name(datasets)
        if absent := sorted(read - set(paths)):
            message = "Datasets are read, and are not among those submitted"
            remedy = "Add them, or explain them in the reviewer's guide."
            findings.warning("progtoc.dataset-not-submitted", message, remedy=remedy, items=absent)
    adam = _adam_datasets(rows, paths)
    return {name: f"{ADAM if name in adam else SDTM}/{name.lower()}.xpt" for name in paths}


def _paths_by_name(datasets: list[Source]) -> dict[str, str]:
    paths = {}
    for source in datasets:
        if source.dataset or source.name.lower().endswith(DATASET_SUFFIXES):
            stem = source.name.rpartition("/")[2].partition(".")[0]
            path = f"{source.folder}/{stem}" if source.folder else str(source.path)
            paths[source.dataset or stem.upper()] = path.lower()
    return paths


def _adam_datasets(rows: list[Row], paths: dict[str, str]) -> set[str]:
    """Takes ADSL, a file in adam/, and an EFFICACY that a program makes. Leaves DM, even if a program makes it."""
    derived = [row.dataset for row in rows if row.kind in ("ADaM", NO_CLASS)]
    made = {name for name in derived if not STANDARD_NAME.fullmatch(name)}
    named = {name for name in paths if name.startswith("AD")} - {row.dataset for row in rows if row.kind == "SDTM"}
    return made | named | {name for name, path in paths.items() if IN_ADAM_FOLDER.search(path)}
