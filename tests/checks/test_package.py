import random
import shutil

import pandas as pd
import pikepdf
import pyreadstat
import pytest
from pikepdf import Array, Dictionary, Name

from submissions.checks.package.check import check_package
from submissions.checks.package.rules import RULES
from submissions.checks.package.studies import studies_in
from submissions.checks.package.tree import Tree
from submissions.engine.findings import Findings
from submissions.engine.runs import Source
from submissions.formats.archives import files_in
from submissions.formats.datasets import xport_cards, xport_survey
from tests.helpers import module5, saved_findings

SDTM = "m5/datasets/abc/tabulations/sdtm"
ADAM = "m5/datasets/abc/analysis/adam/datasets"
TAGS = "package.tags-unchecked"


def dataset(path, study="ABC-1", **columns):
    path.parent.mkdir(parents=True, exist_ok=True)
    frame = pd.DataFrame({"STUDYID": study if isinstance(study, list) else [study], **columns})
    pyreadstat.write_xport(frame, str(path), table_name=path.stem.upper(), file_format_version=5)


def define(folder, study="Study abc1"):
    names = f"<GlobalVariables><StudyName>{study}</StudyName></GlobalVariables>"
    (folder / "define.xml").write_text(f"<ODM><Study>{names}<MetaDataVersion/></Study></ODM>")


@pytest.fixture
def root(tmp_path):
    root = tmp_path / "0001"
    dataset(root / SDTM / "ts.xpt", TSPARMCD="SSTDTC", TSVAL="2020-01-31")
    dataset(root / SDTM / "dm.xpt")
    dataset(root / ADAM / "adsl.xpt")
    dataset(root / ADAM / "adae.xpt")
    define(root / SDTM)
    define(root / ADAM)
    return root


def found(root):
    """The package's findings, but for those of define.xml against its files."""
    findings = Findings()
    check_package(Tree(files_in(root, root)), findings)
    codes = {finding.code: finding.items for finding in findings.all() if finding.code in RULES}
    return {code: items for code, items in codes.items() if code != TAGS and not code.startswith("package.define")}


@pytest.mark.parametrize(
    ("paths", "expected"),
    [
        (
            f"0001/{SDTM}/dm.xpt 0001/{SDTM}/split/lb1.xpt 0001/{ADAM}/adsl.xpt m5/datasets/b/analysis/legacy/dm.xpt",
            {"0001/m5/datasets/abc": ["SDTM", "other", "ADaM"], "m5/datasets/b": ["other"]},
        ),
        (f"analysis/{SDTM}/dm.xpt analysis/{ADAM}/misc/a.xpt", {"analysis/m5/datasets/abc": ["SDTM", "other"]}),
        ("SDTM/DM.XPT SDTM/ae.xpt ADaM/adsl.xpt", {"": ["SDTM", "ADaM"]}),
        ("01-tab/dm.xpt 01-tab/define.xml 02-ana/adsl.xpt", {"": ["SDTM", "ADaM"]}),
        ("a/sdtm/dm.xpt a/sdtm/ae.xpt a/adam/adsl.xpt b/sdtm/dm.xpt", {"a": ["SDTM", "ADaM"], "b": ["SDTM"]}),
        ("dm.xpt adsl.xpt define.xml", {"": ["SDTM", "ADaM"]}),
        ("ae.xpt cm.xpt ex.xpt lb.xpt suppae.xpt", {"": ["SDTM"]}),
        ("adsl.xpt", {}),
        ("dm.xpt ae.xpt adsl.xpt notes.pdf", {}),
        ("m5/a.pdf define.xml", {}),
    ],
)
def test_studies_are_found_by_names_and_else_by_content(paths, expected, tmp_path):
    studies = studies_in(Tree(Source(tmp_path / "none", path) for path in paths.split()))
    assert {study.path: [folder.standard for folder in study.folders] for study in studies} == expected


@pytest.mark.parametrize(
    ("name", "code"),
    [
        (f"{SDTM}/ts.xpt", "package.no-ts"),
        (f"{SDTM}/dm.xpt", "package.no-dm"),
        (f"{ADAM}/adsl.xpt", "package.no-adsl"),
        (f"{SDTM}/define.xml", "package.no-define"),
        (f"{ADAM}/define.xml", "package.no-define"),
    ],
)
def test_a_missing_file_rejects(root, name, code):
    (root / name).unlink()
    assert list(found(root)) == [code]
    assert RULES[code].rejects


@pytest.mark.parametrize(
    ("parameter", "value", "reason", "passes"),
    [
        ("SSTDTC", "2020-02-29", "", True),
        ("SSTDTC", "", "NA", True),
        ("SSTDTC", "", "", False),
        ("SSTDTC", "2020-02", "NA", False),
        ("SSTDTC", "2021-02-29", "", False),
        ("SSTDTC", "20200229", "", False),
        ("STSTDTC", "2020-02-29", "", False),
    ],
)
def test_a_simplified_ts_needs_a_whole_date_or_a_reason(root, parameter, value, reason, passes):
    shutil.rmtree(root / SDTM)
    dataset(root / SDTM / "ts.xpt", TSPARMCD=parameter, TSVAL=value, TSVALNF=reason)
    assert list(found(root)) == ([] if passes else ["package.start-date"])


def test_bimo_and_integrated_data_are_exempt_and_other_studies_are_not(root):
    dataset(root / "m5/datasets/bimo/site-level/clinsite.xpt", ["A", "B"])
    dataset(root / "m5/datasets/iss/analysis/adam/datasets/adae.xpt", ["A", "B"])
    dataset(root / "m5/datasets/all/analysis/adam/datasets/adsl.xpt", ["A", "B"])
    dataset(root / "m5/datasets/swiss-5354/analysis/legacy/datasets/demo.xpt", "C")
    codes = found(root)
    assert set(codes) == {"package.exempt", "package.no-ts"}
    assert [path.split("/")[2] for path in codes["package.exempt"]] == ["all", "bimo", "iss"]


def test_adam_alone_is_a_part_of_a_study(root):
    assert list(found(root / ADAM)) == ["package.ts-elsewhere"]


def test_the_manifest_of_a_download_is_no_submitted_file(root):
    for folder in root, root / SDTM:
        (folder / "SHA256SUMS.txt").write_text("sums")
    findings = Findings()
    check_package(Tree(files_in(root, root)), findings)
    misnamed = [finding.location.file for finding in findings.all() if finding.code == "name.characters"]
    assert misnamed == [f"{SDTM}/SHA256SUMS.txt"]


def test_a_blank_study_id_is_another(root):
    dataset(root / SDTM / "ae.xpt", "")
    assert found(root) == {"package.study-id": ("tabulations/sdtm/ae.xpt has a blank where others have ABC-1",)}


def test_one_study_id_throughout(root):
    dataset(root / SDTM / "ae.xpt", 12.0)
    dataset(root / ADAM / "adae.xpt", ["ABC-1", "", "ABC-0"])
    define(root / ADAM, "ABC-11")
    assert found(root) == {
        "package.study-id": ("tabulations/sdtm/ae.xpt has 12 where others have ABC-1",),
        "package.study-id-pooled": ("analysis/adam/datasets/adae.xpt has ABC-0 beside ABC-1",),
        "package.study-id-define": ("StudyName is ABC-11", "ProtocolName is blank", "STUDYID is ABC-1"),
    }


def pdf_with_links(path, actions):
    with pikepdf.new() as pdf:
        page = pdf.add_blank_page()
        links = [Dictionary(Subtype=Name.Link, Rect=[0, 0, 9, 9], **({"A": to} if to else {})) for to in actions]
        page.Annots = Array(links)
        pdf.Root.Dests = Dictionary(AE=[page.obj, Name.Fit])
        with pdf.open_outline() as outline:
            outline.root.append(pikepdf.OutlineItem("Gone", action=remote("gone.pdf")))
        pdf.save(path)


def remote(file, place=0, **more):
    return Dictionary(S=Name.GoToR, F=file, D=[place, Name.Fit] if isinstance(place, int) else place, **more)


@pytest.mark.parametrize("zipped", [False, True])
def test_links_folders_and_names_in_a_folder_or_a_zip(root, tmp_path, zipped):
    sound = [remote("a.pdf"), remote("a.pdf", "AE"), remote("datasets\\abc\\tabulations\\sdtm\\dm.xpt")]
    wrong = [remote("a.pdf", 1), remote("a.pdf", "CM"), remote("A.pdf"), remote("../../0000/b.pdf"), None]
    addresses = [Dictionary(S=Name.URI, URI=uri) for uri in ("https://example.org", "a.pdf#page=1", "a.pdf#page=3")]
    pdf_with_links(root / "m5/a.pdf", [*sound, *wrong, *addresses, remote("a.pdf", Next=remote("a.pdf"))])
    (root / "m5/empty/inner").mkdir(parents=True)
    (root / "m5/empty/inner/Thumbs.db").write_text("litter")
    deep = f"m5/{'a' * 64}/{'b' * 65}/{'c' * 50}.exe"
    (root / deep).parent.mkdir(parents=True)
    (root / deep).write_text("a program")

    path = shutil.make_archive(tmp_path / "sent", "zip", root) if zipped else root
    result = module5("check", path, "--out", tmp_path / "out")

    items = {finding["code"]: finding["items"] for finding in saved_findings(tmp_path / "out")}
    expected = {
        "package.link-missing": ["gone.pdf (bookmark Gone)"],
        "package.link-destination": [f"{to} of a.pdf (page 1)" for to in ("page 2", "destination CM", "page 3")],
        "package.link-case": ["A.pdf for m5/a.pdf"],
        "package.link-outside": ["../../0000/b.pdf (page 1)"],
        "package.link-external": ["https://example.org (page 1)"],
        "package.link-inactive": ["page 1"],
        "package.link-actions": ["page 1"],
        "package.empty-folder": ["m5/empty/inner"],
        "package.name-length": [deep.rpartition("/")[0]],
        "package.path-length": [deep],
        "package.executable": [deep],
    }
    assert {code: items.get(code) for code in expected} == expected
    assert result.exit_code == 1 and "Would it be received? No." in result.output


def test_the_command_reports_on_a_package_and_not_on_a_lone_file(root):
    for _ in range(2):  # the first report is not among the files of the second
        result = module5("check", root, "--out", root / "report")
        assert "Checked 6 files" in result.output and "no CDISC conformance check" in result.output
    assert {path.suffix for path in (root / "report").iterdir()} == {".json", ".html", ".xlsx"}
    lone = module5("check", root / SDTM / "dm.xpt")
    assert lone.exit_code == 0 and "received" not in lone.output and "package." not in lone.output


@pytest.mark.parametrize("seed", range(10))
def test_reading_in_blocks_finds_what_the_values_hold(seed, tmp_path, monkeypatch):
    chance = random.Random(seed)
    block = chance.randint(30, 300)
    monkeypatch.setattr(xport_survey, "BLOCK", block)
    monkeypatch.setattr(xport_cards, "BLOCK", block)
    ids = chance.choices(["A", "B-2", "C"], [30, 1, 1], k=40)
    values = ["".join(chance.choices("a 1é", [40, 20, 20, seed % 2], k=chance.randint(0, 12))) for _ in ids]
    dataset(tmp_path / "ae.xpt", ids, N=-1.5, TERM=[f"{value}   " for value in values])

    survey = xport_survey.survey(Source.of(tmp_path / "ae.xpt"))

    assert survey.study_ids == sorted(set(ids))
    assert survey.texts["TERM"].longest == max(len(value.rstrip().encode()) for value in values)
    assert survey.texts["TERM"].is_ascii == all(map(str.isascii, values))


def test_a_nonclinical_study_is_asked_for_its_own_start_date(root):
    dataset(root / "m4/datasets/tox/tabulations/send/ts.xpt", TSPARMCD="SPECIES", TSVAL="RAT")
    assert found(root) == {"package.start-date": ("no record has TSPARMCD STSTDTC",)}


def test_datasets_left_as_sas7bdat_do_not_pass_for_a_study_without_them(root):
    (root / ADAM / "define.xml").unlink()
    (root / ADAM / "adae.xpt").rename(root / ADAM / "adae.sas7bdat")
    assert "package.no-adsl" not in found(root)
    (root / ADAM / "adsl.xpt").rename(root / ADAM / "adsl.sas7bdat")
    assert found(root).keys() == {"package.no-adsl", "package.no-define", "package.extension"}


def test_a_simplified_ts_beside_adam_needs_no_place_in_define_xml(root):
    dataset(root / ADAM / "ts.xpt", TSPARMCD="SSTDTC", TSVAL="2020-01-31")
    for folder in (SDTM, ADAM):
        group = '<ItemGroupDef OID="X" Name="X"/>'
        (root / folder / "define.xml").write_text(
            f"<ODM><Study><MetaDataVersion>{group}</MetaDataVersion></Study></ODM>"
        )
    findings = Findings()
    check_package(Tree(files_in(root, root)), findings)
    undescribed = {f.location.file: set(f.items) for f in findings.all() if f.code == "package.define-undescribed"}
    assert undescribed[f"{ADAM}/define.xml"] == {"adae.xpt", "adsl.xpt"}
    assert undescribed[f"{SDTM}/define.xml"] == {"dm.xpt", "ts.xpt"}


def test_a_missing_file_is_named_once_for_all_its_links(root):
    pdf_with_links(root / "m5/a.pdf", [remote("gone.pdf")])
    assert found(root)["package.link-missing"] == ("gone.pdf (page 1, bookmark Gone)",)
