import pandas as pd
import pytest

from bimo.engine.options import StudyInput
from bimo.engine.spec.sheets import SHEETS
from tests.bimo import pilot
from tests.bimo.studies import build
from tests.helpers import write_xlsx

ENDPOINTS = [
    SHEETS["Endpoints"],
    ["ADAS", "Continuous", "ADADAS", 'PARAMCD="ACTOT" and AVISITN=24 and ANL01FL="Y"', "CHG"],
    ["TTDE", "time-to-event", "ADTTE"],
]


def test_the_pilots_endpoints_match_and_its_spec_comes_back_the_same(reference, tmp_path):
    data = reference / "studies/pilot"
    built = build(
        tmp_path / "a", StudyInput(data, write_xlsx(tmp_path / "spec.xlsx", Endpoints=ENDPOINTS)), only="clinsite"
    )
    results = built.clinsite.pivot(index=["SITEID", "ARM"], columns="ENDPOINT")
    expected = pilot.expected(reference).filter(regex="ADAS_|TTDE_")
    assert expected.shape == (48, 6)
    for name in expected:
        endpoint, variable = name.split("_")
        assert results[variable, endpoint].tolist() == pytest.approx(expected[name].tolist(), abs=1e-6, nan_ok=True)
    assert len(built.found("data.fatal-not-serious")[0].items) == 3
    again = build(tmp_path / "b", StudyInput(data, built.file("bimo-spec.xlsx")), only="clinsite")
    assert again.file("clinsite.xpt").read_bytes() == built.file("clinsite.xpt").read_bytes()


@pytest.mark.parametrize(
    ("name", "lacking"), [("pilot-json", ["SCREEN"]), ("pilot-sas7bdat", []), ("pharmaverse-csv", ["EFFPOP"])]
)
def test_other_formats_of_the_pilot_agree_where_their_data_do(reference, tmp_path, name, lacking):
    built = build(tmp_path, reference / "studies" / name)
    shared = [variable for variable in pilot.COUNTS if variable not in lacking]
    ours = built.clinsite.set_index(["SITEID", "ARM"]).sort_index()
    pd.testing.assert_frame_equal(ours[shared], pilot.expected(reference)[shared], check_dtype=False)
    assert not built.errors


def test_dirty_sdtm_builds_with_findings(reference, tmp_path):
    built = build(tmp_path, reference / "studies/dirty-sdtm")
    wanted = {"clinsite.sdtm-rule", "data.unknown-subject", "data.not-y-or-n", "data.arm-spellings", "data.country"}
    assert wanted <= {finding.code for finding in built.findings}
    assert built.clinsite.groupby("SITEID")["SCREEN"].first().to_dict() == {"S001": 15, "S002": 35, "S003": 20}
    assert built.clinsite["SAFPOP"].sum() == 65
