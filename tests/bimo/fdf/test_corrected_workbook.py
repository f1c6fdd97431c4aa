"""A corrected workbook, read with no corrections, says what its FDF said."""

import random

import pytest

from bimo.engine.fdf.amounts import Amount, parse_amount
from bimo.engine.fdf.corrected_workbook import CorrectedSite, corrected_sheets
from bimo.engine.fdf.sites import interpret
from bimo.engine.fdf.workbook import read_fdf
from submissions.engine.findings import Findings
from submissions.engine.runs import Source
from submissions.formats.spreadsheets.writer import write_workbook

AMOUNTS = ["None", "$5,000", "12k", "30000", "<10k", "10-20k", "not obtained", "", "$0.50"]
NAMES = ["Stone, Ann B.", "Dr. Anna van Dijk", "Bo Ng", "Li"]
SHAPES = {
    "parts": {"Role": ["PI", ""], "Amount": AMOUNTS, "Honoraria": AMOUNTS},
    "answers": {"Amount": AMOUNTS, "Form Received": ["Yes", "No"], "Disclosable Interests (Y/N)": ["Y", "N"]},
    "side by side": {"Amount": AMOUNTS, "Sub-I 1 Name": NAMES, "Sub-I 1 Amount": AMOUNTS},
    "site total": {"Amount": AMOUNTS, "Site Total": ["$5,000", "$30,000", ""]},
    "remarks": {"Amount": AMOUNTS, "Comments": ["form not returned", "Spouse holds stock options", ""]},
}


def read(path):
    findings = Findings()
    entries = read_fdf(Source.of(path), findings, {})
    sites = [CorrectedSite("", entry, interpret(entry, entry.id.text, findings)) for entry in entries]
    return sites, [finding.code for finding in findings.all()]


def said(sites):
    return [
        (site.id, site.disclosure.category, site.disclosure.exact, site.principal.name, site.address, len(site.people))
        for _, _, site in sites
    ]


@pytest.mark.parametrize("shape", SHAPES)
def test_it_gives_the_same_sites_and_asks_again_about_splits(tmp_path, shape):
    chance = random.Random(shape)
    columns = {"Investigator": NAMES, "Address": ["1 Main St, Boston, MA 02139", "Weg 2"], **SHAPES[shape]}
    rows = [[f"{site:04}", *map(chance.choice, columns.values())] for site in range(1, 61)]
    write_workbook(tmp_path / "given.xlsx", {"FDF": [["Site", *columns], *rows]})
    sites, codes = read(tmp_path / "given.xlsx")
    write_workbook(tmp_path / "corrected.xlsx", corrected_sheets(sites))
    again, codes_again = read(tmp_path / "corrected.xlsx")
    assert said(again) == said(sites)
    assert codes_again.count("fdf.address-split") == codes.count("fdf.address-split") > 0
    assert codes_again.count("fdf.remark-interest") == codes.count("fdf.remark-interest")


def test_an_amount_reads_back_as_it_is_written():
    chance = random.Random(1)
    for _ in range(300):
        low, high = sorted(chance.randrange(10 ** chance.randint(1, 9)) / 100 for _ in range(2))
        for amount in (Amount(low, low), Amount(low, high), Amount(low)):
            assert parse_amount(amount.written) == amount
