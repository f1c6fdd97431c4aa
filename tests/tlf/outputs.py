"""Outputs written on the spot, and what a build makes of them."""

from dataclasses import dataclass
from pathlib import Path

from tests.helpers import bookmarks, page_texts, with_code
from tlf.engine.build import build_tlf
from tlf.engine.options import Options


def rtf(body, front=""):
    return (
        "{\\rtf1\\ansi{\\fonttbl{\\f0 Arial;}{\\f1\\fcharset2 Symbol;}{\\f2 No Such Face;}}" + front + body + "\\par}"
    ).encode()


def row(*cells, settings="", first=""):
    edges = "".join(f"\\cellx{3000 * n}" for n in range(1, len(cells) + 1))
    return f"\\trowd{settings}{first}{edges}" + "".join(f"\\pard\\intbl {cell}\\cell" for cell in cells) + "\\row"


def write(folder, name, content):
    (folder / "in").mkdir(exist_ok=True)
    (folder / "in" / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return folder / "in" / name


@dataclass
class Built:
    out: Path
    findings: list

    @property
    def path(self):
        return self.out / "tlf.pdf"

    @property
    def titles(self):
        return [" > ".join(titles) for titles, _ in bookmarks(self.path)[1:]]

    @property
    def pages(self):
        """After a contents list of one page."""
        return page_texts(self.path)[1:]

    def found(self, code):
        return with_code(self.findings, code)

    def items(self, code):
        return {finding.location.file: list(finding.items) for finding in self.found(code)}

    @property
    def errors(self):
        return [(finding.code, finding.location.file) for finding in self.findings if finding.severity == "error"]


def build(folder, inputs=None, **options):
    options = Options(**{"cache": folder / "cache"} | options)
    return Built(folder / "out", build_tlf(inputs or folder / "in", folder / "out", options).findings)
