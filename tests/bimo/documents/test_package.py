import zipfile

import docx
import pytest
from lxml import etree

from bimo.engine.clinsite.define_schema import validate
from bimo.engine.options import StudyInput
from submissions.engine.findings import Refusal
from tests.bimo.studies import build, build_small, investigator, small_study, subject
from tests.helpers import module5, page_texts, read_xpt

ONLY = {"only": "clinsite"}


@pytest.fixture(scope="module")
def built(example, tmp_path_factory):
    return build(
        tmp_path_factory.mktemp("out"), StudyInput(example / "data", example / "bimo-spec.xlsx", example / "fdf.xlsx")
    )


def test_define_xml_describes_the_file_and_the_rules_used(built, tmp_path):
    tree = etree.parse(built.file("define.xml"))
    methods = {method.get("OID"): "".join(method.itertext()) for method in tree.iterfind(".//{*}MethodDef")}
    assert 'ADSL when FASFL="Y"' in methods["MT.EFFPOP"] and "Mean of CHG" in methods["MT.TRTEFFR1"]
    assert set(tree.xpath("//@ItemOID | //@MethodOID | //@CodeListOID")) <= set(tree.xpath("//@OID"))
    assert set(built.column("ARM")) <= set(tree.xpath("//@CodedValue"))
    (tmp_path / "define.xml").write_bytes(built.file("define.xml").read_bytes().replace(b'"Derived"', b'"Guessed"'))
    with pytest.raises(Refusal, match="schema"):
        validate(tmp_path / "define.xml")


def test_the_site_summary_counts_nobody_twice(built, example):
    treated = read_xpt(example / "data/adam/adsl.xpt").query('SAFFL == "Y"')
    left = [(treated[status] == "DISCONTINUED").sum() for status in ("EOSSTT", "EOTSTT")]
    assert f"Total 60 {len(treated)} {left[0]} {left[1]}" in page_texts(built.file("site-summary.pdf"))[0]


def test_the_finance_summary_and_part_i_name_everyone(tmp_path):
    spec = {"Entities": [["Entity", "Activities"], ["Acme CRO", "Monitoring"]]}
    built = build_small(
        tmp_path,
        ONLY,
        spec=spec,
        adsl=[subject(1)],
        fdf=[investigator(101, amount=20000), investigator(101, "Ng", "Sub-I", "5k")],
    )
    [finance] = page_texts(built.file("finance-summary.pdf"))
    assert (
        "Stone, Ann Principal Investigator $20,000 $25,000 >= $25,000" in finance
        and "Ng, Ann Sub-Investigator $5,000" in finance
    )
    sites, entities = page_texts(built.file("sites-and-entities.pdf"))
    assert "1 Main St, Boston, Massachusetts 02139, USA" in sites and "Acme CRO Monitoring" in entities


def test_the_draft_guide_is_filled_in_and_marks_what_is_left(built):
    document = docx.Document(built.file("bimo-rev-guide-draft.docx"))
    cells = {cell.text for table in document.tables for row in table.rows for cell in row.cells}
    assert {
        "0105",
        "Example Central Laboratory",
        "Serious Adverse Events",
        "m5/datasets/bimo/site-level/clinsite.xpt",
    } <= cells
    marked = [run.text for paragraph in document.paragraphs for run in paragraph.runs if run.font.highlight_color]
    assert len(marked) > 3 and all(text.startswith("[To be written") for text in marked)


def test_the_zip_is_the_m5_tree_with_the_finished_guide(built, tmp_path):
    guide = built.file("site-summary.pdf")
    with_guide = build_small(tmp_path, {"guide": guide}, adsl=[subject(1)])
    archive = zipfile.ZipFile(with_guide.file("bimo-package.zip"))
    assert set(archive.namelist()) == {
        path.relative_to(with_guide.out).as_posix() for path in (with_guide.out / "m5").rglob("*.*")
    }
    assert archive.read("m5/datasets/bimo/site-level/bimo-rev-guide.pdf") == guide.read_bytes()


def test_studies_pool_though_their_site_ids_repeat(tmp_path):
    for name, count in ("A", 1), ("B", 2):
        small_study(
            tmp_path / name, adsl=[subject(n, STUDYID=name) for n in range(count)], fdf=[investigator(101, f"Dr{name}")]
        )
    ran = module5(
        "bimo",
        tmp_path / "A/data",
        tmp_path / "B/data",
        "--fdf",
        tmp_path / "A/fdf.xlsx",
        "--fdf",
        tmp_path / "B/fdf.xlsx",
        "--out",
        tmp_path / "out",
    )
    assert ran.exit_code == 0
    clinsite = read_xpt(tmp_path / "out/m5/datasets/bimo/site-level/clinsite.xpt")
    assert clinsite[["STUDYID", "SITEID", "SAFPOP", "SCREEN", "LASTNAME"]].values.tolist() == [
        ["A", "101", 1, 1, "DrA"],
        ["B", "101", 2, 2, "DrB"],
    ]
    assert {path.parent.name for path in tmp_path.rglob("listings-by-site.pdf")} == {"a", "b"}
    assert module5("bimo", tmp_path / "A/data", tmp_path / "A/data", "--out", tmp_path / "twice").exit_code == 2
    assert (
        module5(
            "bimo",
            tmp_path / "A/data",
            tmp_path / "B/data",
            "--fdf",
            tmp_path / "A/fdf.xlsx",
            "--out",
            tmp_path / "odd",
        ).exit_code
        == 2
    )


def test_faults_in_the_data_name_their_subjects(tmp_path):
    adsl = [subject(1), subject(1), subject(2, DTHFL="Y"), subject(3, arm="ACTIVE "), subject(4, SAFFL="Yes")]
    adae = [["USUBJID", "SITEID", "AESER", "AEOUT"], ["S9", "101", "N", ""], ["S3", "102", "N", "FATAL"]]
    built = build_small(tmp_path, ONLY, adsl=adsl, adae=adae)
    assert {finding.code: finding.items for finding in built.findings if finding.code.startswith("data.")} == {
        "data.duplicate-subject": ("S1",),
        "data.unknown-subject": ("S9",),
        "data.two-sites": ("S3 (101 and 102)",),
        "data.not-y-or-n": ("“Yes” (S4)",),
        "data.arm-spellings": ("“ACTIVE” and “Active”",),
        "data.fatal-not-serious": ("S3",),
        "data.fatal-without-death": ("S3",),
        "data.death-without-event": ("S2",),
    }
    assert built.found("data.two-sites")[0].records == (("adae.csv", 2),)
    assert built.found("data.not-y-or-n")[0].records == (("adsl.csv", 5),)
