import pytest

from acrf.engine.visits.reader import read_schedule
from submissions.engine.findings import Findings
from submissions.engine.runs import Source

FIRST = """<MetaDataVersion OID="V1">
<Protocol><StudyEventRef StudyEventOID="W" OrderNumber="10"/>
<StudyEventRef StudyEventOID="S" OrderNumber="9"/></Protocol>
<StudyEventDef OID="W" Name="Week 10"><FormRef FormOID="VS"/></StudyEventDef>
<StudyEventDef OID="S" Name="Sélection"><FormRef FormOID="DM"/></StudyEventDef>
<FormDef OID="DM" Name="Demography"/><FormDef OID="VS" Name="Vitals"/></MetaDataVersion>"""
AMENDED = """<MetaDataVersion OID="V2"><Include StudyOID="A" MetaDataVersionOID="V1"/>
<StudyEventDef OID="W" Name="Week 10"><FormRef FormOID="VS"/><FormRef FormOID="EG"/></StudyEventDef>
<FormDef OID="EG" Name="ECG"/></MetaDataVersion>"""
PLANNED = [("Sélection", "Demography"), ("Week 10", "Vitals")]


def read(tmp_path, versions, saved_as="utf-8", declared="UTF-8", encoding=""):
    study = "<GlobalVariables><StudyName>AB-1</StudyName><StudyDescription>From a Workbook</StudyDescription>"
    text = f'<?xml version="1.0" encoding="{declared}"?><ODM><Study>{study}</GlobalVariables>{versions}</Study></ODM>'
    (path := tmp_path / "odm.xml").write_bytes(text.encode(saved_as))
    schedule = read_schedule(Source.of(path), findings := Findings(), encoding)
    assert schedule.study == "AB-1"
    return [(each.visit, each.form) for each in schedule.entries], [each.code for each in findings.all()]


@pytest.mark.parametrize(
    ("saved_as", "declared", "encoding", "codes"),
    [
        ("utf-8-sig", "UTF-8", "", []),
        ("utf-16", "UTF-16", "", []),
        ("cp1252", "windows-1252", "cp850", []),
        ("cp1252", "UTF-8", "", ["text.windows-1252"]),
        ("cp850", "UTF-8", "cp850", []),
    ],
)
def test_any_encoding(tmp_path, saved_as, declared, encoding, codes):
    assert read(tmp_path, FIRST, saved_as, declared, encoding) == (PLANNED, codes)


def test_an_amendment_adds_to_the_version_that_it_includes(tmp_path):
    assert read(tmp_path, FIRST + AMENDED) == ([*PLANNED, ("Week 10", "ECG")], [])
    assert read(tmp_path, AMENDED)[1] == ["matrix.version-missing"]


def test_a_version_that_is_passed_over_is_named(tmp_path):
    older = FIRST.replace("V1", "V0").replace("Week 10", "Week 8")
    assert read(tmp_path, older + FIRST) == (PLANNED, ["matrix.other-versions"])


def test_an_event_with_no_name_goes_by_its_oid(tmp_path):
    assert read(tmp_path, FIRST.replace(' Name="Week 10"', ""))[0][-1] == ("W", "Vitals")
