"""The sheet from which the publisher makes the backbone and the study tagging file."""

import hashlib
import re
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from ectd.engine.options import Leaf
from submissions.engine.runs import Output, Progress, Use
from submissions.formats.spreadsheets.writer import Cell, write_workbook

FILE = "publisher-sheet.xlsx"
HEADINGS: list[Cell] = [
    "File",
    "eCTD section",
    "Leaf title",
    "Study tag",
    "How sure the tag is",
    "Bytes",
    "MD5",
    "SHA-256",
]
BIMO = "m5/datasets/bimo/"
BIMO_SECTION = "5.3.5.4 (unverified)"
SDTM_GUIDE, ADAM_GUIDE = "study-data-reviewers-guide", "analysis-data-reviewers-guide"
TAG_BY_PATH = {  # the first that fits
    rf"^{BIMO}.*(define\.xml|\.xsl)$": "data-listing-data-definition",
    rf"^{BIMO}.*bdrg[^/]*$": "",
    rf"^{BIMO}.*\.(xpt|pdf)$": "data-listing-dataset",
    r"/sdtm/.*\.xpt$": "data-tabulation-dataset-sdtm",
    r"/sdtm/(define\.(xml|pdf)|.*\.xsl)$": "data-tabulation-data-definition",
    r"/sdtm/(acrf|blankcrf)\.pdf$": "annotated-crf",
    r"/adam/datasets/.*\.xpt$": "analysis-dataset-adam",
    r"/adam/datasets/(define\.(xml|pdf)|.*\.xsl)$": "analysis-data-definition",
    r"/adam/programs/": "analysis-program",
}
NOTES: list[list[Cell]] = [
    ["Column", "Note"],
    ["File", "Keep these folders and names: the links between the files are relative."],
    ["eCTD section", "That of the study's report, from the package's options. Module5 writes no backbone."],
    ["Leaf title", "A proposal."],
    ["Study tag", "From ICH's valid values 6.0. Where it is blank, the publisher chooses."],
    ["How sure the tag is", "Second-hand and unverified mean that the tag was not seen in FDA's own texts."],
    ["MD5", "The checksum that eCTD 3.2.2 uses."],
]


class Checksums(NamedTuple):
    md5: str
    sha256: str


def write_sheet(leaves: list[Leaf], section: str, out: Path, progress: Progress) -> Output:
    rows = [HEADINGS]
    for done, leaf in enumerate(leaves):
        progress("Working out the checksums", done / len(leaves))
        tag = _tag(leaf)
        placed_in = BIMO_SECTION if leaf.path.startswith(BIMO) else section
        size = leaf.source.path.stat().st_size
        rows.append([leaf.path, placed_in, title_of(leaf), tag, _certainty(tag), size, *_checksums(leaf.source.path)])
    write_workbook(out / FILE, {"Files": rows, "Notes": NOTES})
    return Output(out / FILE, "For the publisher: sections, leaf titles, study tags and checksums", Use.WORKING)


def title_of(leaf: Leaf) -> str:
    """A reviewer reads it in the eCTD, where a program is no copy of anything."""
    path = PurePosixPath(leaf.path)
    if path.parent.name == "programs" and leaf.title.startswith("Copy of "):
        return f"Program {leaf.title.removeprefix('Copy of ')}"
    if path.suffix.lower() == ".xsl" and not leaf.title:
        return "Stylesheet for define.xml"
    return leaf.title or path.name


def _tag(leaf: Leaf) -> str:
    return leaf.tag or next((tag for pattern, tag in TAG_BY_PATH.items() if re.search(pattern, leaf.path)), "")


def _certainty(tag: str) -> str:
    if not tag:
        return "For the publisher to choose"
    if tag in (SDTM_GUIDE, ADAM_GUIDE):
        return "Second-hand"
    return "Unverified" if tag.startswith("data-listing") else "Seen in the specifications"


def _checksums(path: Path) -> Checksums:
    md5, sha256 = hashlib.md5(usedforsecurity=False), hashlib.sha256()
    with path.open("rb") as file:
        while chunk := file.read(1 << 20):
            md5.update(chunk)
            sha256.update(chunk)
    return Checksums(md5.hexdigest(), sha256.hexdigest())
