"""The program table of contents, as the web application knows it."""

import re
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import PurePosixPath
from typing import Any

from django import forms

from progtoc import TITLE
from progtoc.engine.programs.files import Program, is_log, language_of, read_text
from progtoc.engine.table.rows import FOLDER
from progtoc.job import Details
from submissions.builds.forms import encoding_field, paper_field
from submissions.engine.findings import Findings, Refusal, counted
from submissions.kinds.declarations import Kind, Need
from submissions.kinds.recognition import DATASET, Description, FileUse, Probe
from submissions.models import StoredFile, Study


class OptionsForm(forms.Form):
    version = forms.CharField(required=False, max_length=60, help_text="For the heading, such as Final.")
    table_variable = forms.RegexField(
        r"^\w+$",
        max_length=32,
        initial="tabnum",
        label="Macro variable with the output's number",
        error_messages={"invalid": "Give its name alone, without & or %."},
    )
    modified = forms.BooleanField(label="A column for the modified time", required=False, initial=False)
    software = forms.BooleanField(label="A column for the software's version", required=False, initial=False)
    paper = paper_field()
    encoding = encoding_field()


def _is_macro(probe: Probe) -> bool:
    """By its folder or its code. Takes any program in `macros/` or `autocall/`. Leaves a table's in `programs/`."""
    language = language_of(probe.source)
    if not language:
        return False
    try:
        in_library = re.search(r"(^|/)(\w*macros?|maclib|autocall)/", probe.path)
        return bool(in_library) or Program(probe.source, language, read_text(probe.source, Findings(), "")).is_macro
    except Refusal:
        return False


def _describe(probe: Probe) -> Description:
    return Description(counted(len(read_text(probe.source, Findings(), "").splitlines()), "line"))


def _edits_at_stake(file: StoredFile) -> str:
    """An edit is known by its program and its output, which a new program or log may name otherwise."""
    saved = file.study.settings.get("progtoc", {})
    edited = {key.partition(": ")[0] for key in saved.get("edits", {})}
    programs = [
        name
        for name in sorted(edited)
        if PurePosixPath(name).stem == PurePosixPath(file.name).stem or saved.get("pairs", {}).get(name) == file.name
    ]
    if not programs:
        return ""
    return (
        f"Rows of {', '.join(programs)} were edited in the browser. The edits are kept, and apply to the outputs that "
        "keep their names. The next build names any other, which applies again if the earlier file is put back."
    )


LOG = FileUse(
    "log",
    "Program log",
    lambda probe: is_log(probe.source),
    _describe,
    5,
    review_route="progtoc-logs",
    edits_at_stake=_edits_at_stake,
)
MACRO = FileUse("macro", "Macro", _is_macro, _describe, 6)
PROGRAM = FileUse(
    "program",
    "Program",
    lambda probe: bool(language_of(probe.source)),
    _describe,
    7,
    review_route="progtoc-table",
    edits_at_stake=_edits_at_stake,
)


def needs(files: Sequence[StoredFile]) -> list[Need]:
    present = {file.taken_for for file in files}
    return [
        Need("Programs", PROGRAM.key in present, is_required=True),
        Need("Their logs", LOG.key in present),
        Need("The macro library", MACRO.key in present),
        Need("The datasets", DATASET.key in present),
    ]


def details(study: Study) -> dict[str, Any]:
    return asdict(Details(study=study.name, sponsor=study.sponsor, **study.settings.get("progtoc", {})))


KIND = Kind(
    "progtoc",
    TITLE,
    "The programs as ASCII copies, and a linked table of what each one read, called and wrote, from its log.",
    uses=[PROGRAM, LOG, MACRO, DATASET],
    needs=needs,
    options_form=OptionsForm,
    pages=[("Table", "progtoc-table"), ("Flow", "progtoc-flow"), ("Logs", "progtoc-logs")],
    details=details,
    detail_labels={
        "study": "The study's name",
        "sponsor": "The sponsor",
        "pairs": "The pairing of programs with logs",
        "edits": "The edits of rows",
    },
    folder=FOLDER.removesuffix("/programs"),
    prints_folder=True,
)
