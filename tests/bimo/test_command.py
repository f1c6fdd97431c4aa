import shutil
import subprocess
import sys

import openpyxl
import pytest

from submissions.example.files import write_example
from tests.helpers import module5, read_xpt, saved_findings

CLINSITE = "m5/datasets/bimo/site-level/clinsite.xpt"


def test_a_zip_builds_without_django(example, tmp_path):
    archive = shutil.make_archive(tmp_path / "study", "zip", example / "data")
    script = "import atexit, sys; atexit.register(lambda: print('django' in sys.modules)); import submissions.__main__"
    ran = subprocess.run(
        [sys.executable, "-c", script, "bimo", archive, "--fdf", example / "fdf.xlsx", "--out", tmp_path / "out"],
        capture_output=True,
        text=True,
    )
    assert (ran.returncode, ran.stdout.split()[-1]) == (0, "False"), ran.stderr
    assert read_xpt(tmp_path / "out" / CLINSITE).groupby("SITEID")["SCREEN"].first().sum() == 60
    assert (tmp_path / "out/m5/datasets/bimo/exm-301/listings-by-site.pdf").exists()


def test_error_findings_give_status_1_and_a_draft(example, tmp_path):
    (tmp_path / "fdf.csv").write_text("Site,Last Name\n0101,Stone\n")
    assert module5("bimo", example / "data", "--fdf", tmp_path / "fdf.csv", "--out", tmp_path / "out").exit_code == 1
    assert saved_findings(tmp_path / "out")[0]["code"] == "fdf.site-missing"
    assert (tmp_path / "out" / CLINSITE).exists()


def test_a_refusal_gives_status_2_and_findings_alone(example, tmp_path):
    shutil.copytree(example / "data", tmp_path / "data")
    (tmp_path / "data/adam/adsl.xpt").write_bytes((example / "data/adam/adsl.xpt").read_bytes()[:9001])
    ran = module5("bimo", tmp_path / "data", "--out", tmp_path / "out")
    assert ran.exit_code == 2 and "adam/adsl.xpt" in ran.output
    assert [path.name for path in (tmp_path / "out").iterdir()] == ["findings.json"]


def test_the_example_is_the_same_for_a_seed_and_has_the_size_asked(tmp_path):
    for name in "ab":
        assert module5("example", tmp_path / name, "--sites", 3, "--subjects", 20).exit_code == 0
    contents = [{path.name: path.read_bytes() for path in (tmp_path / name).rglob("*.*")} for name in "ab"]
    assert contents[0] == contents[1]
    dm = read_xpt(tmp_path / "a/data/sdtm/dm.xpt")
    assert (len(dm), dm["SITEID"].nunique()) == (20, 3)


@pytest.mark.parametrize("fdf, status", [("errors.xlsx", 0), ("cut-off.xlsx", 2)])
def test_a_new_process_with_its_helpers_writes_the_same_as_a_loaded_one(tmp_path, fdf, status):
    write_example(tmp_path, sites=1, subjects=4)
    book = openpyxl.load_workbook(tmp_path / "fdf.xlsx")
    book.create_sheet("Notes")["A1"] = "#REF!"
    book.save(tmp_path / "errors.xlsx")
    (tmp_path / "cut-off.xlsx").write_bytes((tmp_path / "fdf.xlsx").read_bytes()[:900])
    files = [tmp_path / "data", "--spec", tmp_path / "bimo-spec.xlsx", "--fdf", tmp_path / fdf]
    command = ["bimo", *files, "--date", "2025-01-01", "--out"]

    assert module5(*command, tmp_path / "loaded").exit_code == status
    ran = subprocess.run([sys.executable, "-m", "submissions", *command, tmp_path / "new"], capture_output=True)
    assert ran.returncode == status
    assert contents(tmp_path / "new") == contents(tmp_path / "loaded")
    codes = {finding["code"] for finding in saved_findings(tmp_path / "new")}
    assert ("sheet.unreadable" if status else "sheet.error-value") in codes


def contents(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}
