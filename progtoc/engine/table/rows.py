"""The table's rows, and where their links lead."""

import math
import re
from collections import defaultdict
from dataclasses import dataclass
from datetime import UTC, datetime

from progtoc.engine.options import Options
from progtoc.engine.programs.facts import Evidence, Found
from progtoc.engine.programs.files import Program
from progtoc.engine.table.outputs import outputs_of
from submissions.engine.findings import Findings
from submissions.engine.runs import Source
from submissions.engine.text import slug

FOLDER = "m5/datasets/{study}/analysis/adam/programs"
ADAM, SDTM = "../datasets", "../../../tabulations/sdtm"  # from there
PARTIAL = "Partial log"
DATASET_SUFFIXES = (".xpt", ".sas7bdat", ".json", ".ndjson", ".dsjc", ".parquet", ".csv")
IN_ADAM_FOLDER = re.compile(r"\badam.(datasets.)?[\w.]+$")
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

    @property
    def read_from(self) -> str:
        if self.is_cut_off:
            return PARTIAL
        return "" if self.kind == "Macro" and not self.output else "Log" if self.is_from_log else "Source"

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
        return (
            cells
            | ({"Modified (UTC)": self.modified} if options.modified else {})
            | ({"Software": self.software} if options.software else {})
        )


def rows_of(programs: list[Program], macros: dict[Program, Found], options: Options, findings: Findings) -> list[Row]:
    rows = []
    writers: dict[str, dict[str, str]] = defaultdict(dict)  # each with the file that shows it
    for program in programs:
        name, time = program.source.name, program.source.modified
        for made in outputs_of(program):
            key = f"{name}: {made.name}"
            edit = options.edits.get(key, {})
            row = Row(
                key,
                program.copy,
                name,
                program.language,
                edit.get("kind", made.kind),
                edit.get("output", made.name),
                made.dataset,
                made.evidence,
                program.facts.inputs,
                macros.get(program, {}),
                math.ceil(program.size / 1024),
                program.log.name if program.log else "",
                program.is_from_log,
                f"{datetime.fromtimestamp(time, UTC):%Y-%m-%d %H:%M}" if time else "",
                program.facts.software,
                program.facts.is_cut_off,
            )
            rows.append(row)
            if row.output:
                writers[made.dataset or row.output.removeprefix("Create ")][name] = (
                    made.evidence.file if made.evidence else name
                )
            elif row.kind != "Macro":
                message, remedy = (
                    "Programs have no output that could be found",
                    "Name it in the table, or check the log.",
                )
                findings.warning("progtoc.no-output", message, remedy=remedy, items=[name])
    for output, files in writers.items():
        names = [name for name, file in files.items() if file == name or file not in files]  # not one that includes it
        if len(names) > 1:
            findings.warning(
                "progtoc.output-twice",
                f"{output} is written by more than one program",
                remedy="Submit the one that made it.",
                items=names,
            )
    if lost := set(options.edits) - {row.key for row in rows}:
        findings.warning(
            "progtoc.edit-lost",
            "Edits are of rows that are no longer found",
            remedy="Undo them, or make them again.",
            items=sorted(lost),
        )
    return rows


def dataset_links(rows: list[Row], datasets: list[Source] | None, findings: Findings) -> dict[str, str]:
    """With no `datasets` to go by, those with standard names are taken to be submitted."""
    read = {name for row in rows for name in row.inputs}
    if datasets is None:
        findings.note("progtoc.no-datasets", "No datasets were given, so the links to them go by their names alone.")
        paths = {name: "" for name in read | {row.dataset for row in rows} if STANDARD_NAME.fullmatch(name)}
    else:
        files = (each for each in datasets if each.dataset or each.name.lower().endswith(DATASET_SUFFIXES))
        paths = {
            each.dataset or each.name.rpartition("/")[2].partition(".")[0].upper(): str(each.path).lower()
            for each in files
        }
        if absent := sorted(read - set(paths)):
            message = "Datasets are read, and are not among those submitted"
            findings.warning(
                "progtoc.dataset-not-submitted",
                message,
                remedy="Add them, or explain them in the reviewer's guide.",
                items=absent,
            )
    made = {row.dataset for row in rows if row.kind == "ADaM" and not STANDARD_NAME.fullmatch(row.dataset)}
    adam = made | {name for name, path in paths.items() if name.startswith("AD") or IN_ADAM_FOLDER.search(path)}
    return {name: f"{ADAM if name in adam else SDTM}/{name.lower()}.xpt" for name in paths}
