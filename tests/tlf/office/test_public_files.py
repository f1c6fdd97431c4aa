"""Real outputs, forced through LibreOffice in one build."""

import re

import pytest

from tests.tlf.office.batch import convert_all
from tests.tlf.office.test_pictures import half
from tests.tlf.outputs import build, row, rtf

SAS = "08_cars", "10_12_cars", "31_class", "35_cars_tagset", "age_analysis"


@pytest.fixture
def public(libreoffice, reference, example, tmp_path):
    files = [*(reference / f"tlf/sas-rtf/{name}.rtf" for name in SAS), reference / "tlf/pilot-rtf/14-2.01.rtf"]
    files += sorted((example / "outputs").glob("*.rtf"))[:2]
    picture = re.search(r"\{\\pict[^}]*\}", (reference / "tlf/sas-rtf/disposition.rtf").read_text("latin-1"))[0]
    table = row("Heading", settings=r"\trhdr") + row(1) + r"\pard "
    figures = {"emf.rtf": rtf(table + picture), "cut.rtf": rtf(table + half(picture) + "}")}
    figures["undrawn.rtf"] = rtf(table) + rtf(picture)
    return convert_all(tmp_path, {file.name: file.read_bytes() for file in files} | figures)


def test_public_files_keep_their_headings_dates_fonts_pages_and_drawings(public):
    cars, age, pilot = public["08_cars.rtf"], public["age_analysis.rtf"], public["14-2.01.rtf"]
    assert len(cars.pages) == 3 and all("Make Model Type MSRP" in text for text in cars.pages)
    assert [len(pages) for name in SAS[1:4] for pages in public[f"{name}.rtf"].page_ranges] == [1, 1, 1, 2, 5]
    assert all("Friday, March 02, 2012" in text and "Drug A" in text for text in age.pages)
    assert "tlf.date-frozen" in age.found
    for number, text in enumerate(pilot.pages, 1):
        assert f"CDISCPILOT01 Page {number} of 3" in text and "Source: programs" in text
    assert "Study Days" in public["emf.rtf"].pages[0]
    for name, output in public.items():
        assert output.errors == (["tlf.picture-lost"] if name in ("cut.rtf", "undrawn.rtf") else [])
        assert output.found.keys().isdisjoint(["tlf.blank-page", "tlf.font-substituted"])
    assert not any("DejaVu" in font for font in pilot.fonts)


def test_the_pilots_sheet_gives_the_title_and_names_what_is_missing(reference, tmp_path):
    pilot = reference / "tlf/pilot-rtf"
    built = build(tmp_path, [pilot / "14-2.01.rtf", pilot / "14-7.02.rtf"], toc=pilot / "titles.xlsx")
    assert built.titles[0] == "Table 14-2.01: Summary of Demographic and Baseline Characteristics"
    assert built.errors == [("tlf.missing", "")] and len(built.found("tlf.missing")[0].items) == 29


def test_the_example_builds_with_no_warning(example, tmp_path):
    built = build(tmp_path, example / "outputs", toc=example / "outputs/titles.xlsx")
    assert len(built.titles) == 8 and {finding.severity for finding in built.findings} <= {"note"}
