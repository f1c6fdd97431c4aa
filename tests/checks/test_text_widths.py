import pandas as pd
import pyreadstat

from submissions.checks.files import check_files
from submissions.engine.findings import Findings
from submissions.engine.runs import Source


def dataset(folder, name, study="S1", **values):
    """A variable is as wide as its value with the blanks after it."""
    frame = pd.DataFrame([{"STUDYID": study, **values}])
    pyreadstat.write_xport(frame, str(folder / f"{name}.xpt"), table_name=name.upper(), file_format_version=5)
    return Source.of(folder / f"{name}.xpt")


def checked(*sources):
    findings = Findings()
    check_files(sources, findings)
    return [(finding.code, finding.location.file, *finding.items) for finding in findings.all()]


def test_a_variable_may_be_as_wide_as_its_longest_value_in_the_study(tmp_path):
    visits, signs = dataset(tmp_path, "sv", VISIT="SCREENING"), dataset(tmp_path, "vs", VISIT="WEEK 1   ")
    assert checked(signs, visits, dataset(tmp_path, "eg", VISIT="DAY 1")) == []
    too_wide = dataset(tmp_path, "lb", VISIT="WEEK 1      ")
    assert checked(too_wide, visits) == [("xpt.width", "lb.xpt", "VISIT (12 for 9)")]


def test_another_study_and_supplemental_qualifiers_do_not_count(tmp_path):
    sources = [
        dataset(tmp_path, "dm", USUBJID="S1-1001"),
        dataset(tmp_path, "suppae", USUBJID="S1-1   "),
        dataset(tmp_path, "ae", "S2", USUBJID="S2-1   "),
        dataset(tmp_path, "cm", "S2", USUBJID="S2-1"),
    ]
    assert checked(*sources) == [("xpt.width", name, "USUBJID (7 for 4)") for name in ("suppae.xpt", "ae.xpt")]


def test_alone_a_variable_that_datasets_share_gets_only_a_note(tmp_path):
    assert checked(dataset(tmp_path, "vs", VISIT="WEEK 1   ", VSTEST="Pulse  ")) == [
        ("xpt.width", "vs.xpt", "VSTEST (7 for 5)"),
        ("xpt.width-alone", "vs.xpt", "VISIT (9 for 6)"),
    ]


def test_a_value_is_measured_in_the_bytes_that_it_takes(tmp_path):
    source = dataset(tmp_path, "dm", INVNAM="M?ller ")
    source.path.write_bytes(source.path.read_bytes().replace(b"M?ller", b"M\xfcller"))
    assert ("xpt.width", "dm.xpt", "INVNAM (7 for 6)") in checked(source)
