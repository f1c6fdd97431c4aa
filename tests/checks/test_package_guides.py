"""Reviewer's guides and program contents against the package."""

import pytest
from reportlab.pdfgen.canvas import Canvas

from submissions.checks.package.guides import check_guides
from submissions.checks.package.tree import StudyTree, Tree
from submissions.engine.findings import Findings
from submissions.engine.runs import Source

FILES = ["adsl.xpt", "dm.xpt", "qsph.xpt", "t-demographics-sas.txt", "tlf-primary.txt", "adsl-sas.txt"]


def faults(tmp_path, name, *pages):
    canvas = Canvas(str(tmp_path / "guide"))
    for page in pages:
        text = canvas.beginText(72, 720)
        text.textLines(page)
        canvas.drawText(text)
        canvas.showPage()
    canvas.save()
    tree = Tree([Source(tmp_path / "guide", name), *(Source(tmp_path / file, file) for file in FILES)])
    findings = Findings()
    check_guides(StudyTree("", []), tree, findings)
    return [item for finding in findings.all() for item in finding.items]


@pytest.mark.parametrize(
    ("name", "text", "item"),
    [
        ("adrg.pdf", "5.2.2 ADLB - Laboratory", "ADLB (page 2)"),
        ("adrg.pdf", "Screen failures are not included in the ADLB dataset.", "ADLB (page 2)"),
        ("dataguide.pdf", "See adlb.xpt.", "adlb.xpt (page 2)"),
        ("csdrg.pdf", "Dataset - Dataset Label\nFT - Functional Tests X", "FT (page 2)"),
        ("adrg.pdf", "t_ae_\nserious.sas Table 3", "t_ae_serious.sas (page 2)"),
        ("adrg.pdf", "Program Name\nt-km.R Figure 1", "t-km.R (page 2)"),
        ("adrg.pdf", "ADSL.xpt", "ADSL.xpt (page 2) is adsl.xpt in the package"),
        ("adrg.pdf", "t_demog\nraphics.sas", "t_demographics.sas (page 2) is t-demographics-sas.txt in the package"),
        ("bimo-rev-guide.pdf", "clinsite.xpt has 3 rows, from adae.xpt.", "clinsite.xpt (page 2)"),
        ("program-toc.pdf", "adsl-sas.txt SAS Create Table: 1 ADSL,\nADLB\nADDPAGE", "ADLB (page 2)"),
    ],
)
def test_a_name_that_is_not_in_the_package_is_found_with_its_page(tmp_path, name, text, item):
    assert faults(tmp_path, name, "Cover", text) == [item]


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("adrg.pdf", "ADT - Analysis date in the Dataset\nADURN is in days. ADAS-Cog is the endpoint."),
        ("adrg.pdf", "ADSL is made from the EX dataset, ex.xpt."),
        ("adrg.pdf", "The ADPC dataset is not submitted. setup.sas is available on request."),
        ("adrg.pdf", "See https://example.org/code/\nrun.sas, support.sas.com and cran.r-project.org."),
        ("adrg.pdf", "t-demog SAS Table 1\nraphics-\nsas.txt"),
        ("adrg.pdf", "Rename tlf-primary.txt to tlf-primary.R. It writes out.txt and loads renv/activate.R."),
        ("adrg.pdf", "Programs are named t_*.sas or adxx.sas."),
        ("csdrg.pdf", "3.4.6 QS - Questionnaires"),
        ("csdrg.pdf", "Were any domains planned, but not submitted?\nYes. NV.\n3.4.5 NV - Nervous System"),
        ("protocol.pdf", "The ADLB dataset is made by adlb.sas."),
    ],
)
def test_ordinary_mentions_are_left(tmp_path, name, text):
    assert faults(tmp_path, name, "Cover", text) == []


def test_a_guide_is_known_by_its_title_whatever_its_name(tmp_path):
    assert faults(tmp_path, "0042.pdf", "Analysis Data Reviewer's Guide", "adlb.sas") == ["adlb.sas (page 2)"]
    assert faults(tmp_path, "define.pdf", "Analysis Data Reviewer's Guide", "adlb.sas") == []
