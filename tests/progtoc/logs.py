"""Logs written on the spot, as SAS would wrap and page them."""

import csv
import textwrap
from dataclasses import dataclass
from pathlib import Path

from progtoc.engine.build import build_progtoc
from progtoc.engine.options import Options
from tests.helpers import with_code

MESSAGES = ("NOTE", "WARNING", "ERROR", "MPRINT", "MLOGIC", "SYMBOLGEN")


def read(name):
    return f"NOTE: There were 5 observations read from the data set {name}."


def wrote(name):
    return f"NOTE: The data set {name} has 5 observations and 3 variables."


def log_of(lines, width=256, page=0, form_feed="\f"):
    """A line that is no message is echoed code."""
    out, number = [], 0
    for line in ["NOTE: Copyright (c) 2016 by SAS Institute Inc.", *lines]:
        if line.startswith(MESSAGES):
            indent = "" if line.startswith("MPRINT") else " " * (line.index(":") + 2)
            out += textwrap.wrap(line, width, subsequent_indent=indent, break_on_hyphens=False)
        else:
            number += 1
            parts = textwrap.wrap(line, width - 11, break_long_words=False, break_on_hyphens=False)
            out += [f"{number:<9}{'! ' if n else '  '}{part}" for n, part in enumerate(parts)]
    for n in reversed(range(0, len(out), page) if page else []):
        out[n:n] = [f"{form_feed}{n // page + 1}     The SAS System     10:15 Monday, May 6, 2024", ""]
    return "\n".join(out) + "\n"


def write(folder, files):
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        text = log_of(content) if isinstance(content, list) else content
        (folder / name).write_bytes(text if isinstance(text, bytes) else text.encode())


@dataclass
class Built:
    out: Path
    findings: list

    def rows(self, *columns):
        with (self.out / "program-toc.csv").open(encoding="utf-8-sig", newline="") as file:
            rows = [row for row in csv.DictReader(file) if row["Class"] != "Macro" or "Class" in columns]
        return [
            tuple(row[name] for name in columns or ("Output Name", "Input Dataset", "Global Macro Used"))
            for row in rows
        ]

    def items(self, code):
        return [item for each in with_code(self.findings, code) for item in each.items or [each.location.file]]


def build(folder, files, **options):
    write(folder, files)
    given = {name: folder / name for name in ("logs", "macros", "datasets") if (folder / name).exists()}
    return Built(
        folder / "out", build_progtoc(folder / "programs", folder / "out", Options(**given | options)).findings
    )
