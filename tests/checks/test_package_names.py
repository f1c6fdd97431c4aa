import pytest

from submissions.checks.package.paths import check_paths, check_plain_names, submitted_part
from submissions.checks.package.studies import is_integrated, studies_in
from submissions.checks.package.tree import Tree
from submissions.engine.findings import Findings
from submissions.engine.runs import Source


def tree_of(*paths, above=""):
    return Tree((Source(None, path) for path in paths), above=above)


def found(*paths, above="", check=check_paths):
    findings = Findings()
    check(tree_of(*paths, above=above), findings)
    return [(finding.code, *(finding.items or [finding.location.file])) for finding in findings.all()]


def path_of_length(length, start=""):
    return (start + "folder/" * 20).ljust(length - 4, "a") + ".txt"


@pytest.mark.parametrize("check", [check_paths, check_plain_names])
@pytest.mark.parametrize("wrapper", ["NDA 123 Final", "w" * 70, "To send/NDA_1"])
def test_the_folders_around_a_sequence_may_have_any_name(wrapper, check):
    inside = ["0001/index.xml", "0001/util/dtd/a.dtd", path_of_length(150, "m5/"), "0001/m5/B.pdf"]
    paths = [f"{wrapper}/{path}" for path in inside]
    assert found(*paths, check=check) == [("name.characters", paths[-1])]


def test_a_zipped_study_folder_may_have_any_name():
    assert found("My Study/sdtm/dm.xpt", "My Study/adam/adsl.xpt") == []
    assert found("SDTM/dm.xpt", "adam/adsl.xpt") == [("name.characters", "SDTM")]


def test_a_folder_is_reported_once_and_its_files_are_not():
    assert found("m5/My Files/a.txt", "m5/My Files/b.txt") == [("name.characters", "m5/My Files")]


@pytest.mark.parametrize(
    ("path", "code"),
    [
        (f"m5/{'a' * 61}.txt", "package.name-length"),
        (path_of_length(180, "m5/"), "name.path-length"),
        (path_of_length(181, "m5/"), "package.path-length"),
        ("m5/readme", "package.extension"),
        ("m5/setup.exe", "package.executable"),
    ],
)
def test_a_fault_is_said_once_and_with_its_place(path, code):
    assert found(path) == [(code, path)]


@pytest.mark.parametrize(("given", "start"), [("0001", "m5/"), ("0001/m5", "")])
def test_a_path_is_counted_from_the_sequence_whichever_folder_is_given(given, start, tmp_path):
    path = path_of_length(181 - len(f"{given}/"), start)
    assert found(path, above=submitted_part(tmp_path / given)) == [("package.path-length", path)]
    assert submitted_part(tmp_path / "study") == ""


def test_what_lies_above_m4_exempts_no_study():
    top = "ISS update/analysis/adam/m4/datasets"
    studies = studies_in(tree_of(f"{top}/a/tabulations/send/dm.xpt", f"{top}/b/tabulations/send/dm.xpt"))
    assert [study.path for study in studies] == [f"{top}/a", f"{top}/b"]
    assert not is_integrated(studies[0].folders[0])
