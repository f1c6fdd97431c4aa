import gzip
import json
import zlib
from datetime import date, datetime

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pyreadstat
import pytest

from submissions.engine.findings import Findings, Refusal
from submissions.engine.runs import Source
from submissions.formats.datasets.library import Library
from submissions.formats.datasets.model import Type
from submissions.formats.datasets.reader import read_dataset
from tests.helpers import with_code

FRAME = pd.DataFrame(
    {"USUBJID": ["A", "B"], "SITEID": ["0101", "0102"], "AVAL": [0.0, None], "ADT": [date(2024, 2, 29), None]}
)
SHOWN = {"USUBJID": ["A", "B"], "SITEID": ["0101", "0102"], "AVAL": ["0", ""], "ADT": ["2024-02-29", ""]}
HEAD = {
    "datasetJSONVersion": "1.1.0",
    "records": 2,
    "columns": [
        {"name": "USUBJID", "label": "Subject", "dataType": "string"},
        {"name": "SITEID", "dataType": "string"},
        {"name": "AVAL", "dataType": "decimal", "targetDataType": "decimal"},
        {"name": "ADT", "dataType": "date", "targetDataType": "integer"},
    ],
}
ROWS = [["A", "0101", "0", "2024-02-29"], ["B", "0102", None, ""]]
NDJSON = "\n".join(map(json.dumps, [HEAD, *ROWS])).encode()


def read(path, findings=None, encoding=""):
    return read_dataset(Source.of(path), findings or Findings(), encoding)


def shown(dataset):
    return {name: dataset.variable(name).text().tolist() for name in dataset.types}


def from_text(tmp_path, text, findings=None):
    (tmp_path / "a.csv").write_text(text, encoding="utf-8")
    return read(tmp_path / "a.csv", findings)


def write_parquet(path):
    table = pa.Table.from_pandas(FRAME)
    schema = table.schema.set(0, table.schema.field(0).with_metadata({"label": "Subject"}))
    pq.write_table(table.cast(schema), path)


def write_xpt(path, version=5, frame=FRAME):
    pyreadstat.write_xport(frame, str(path), file_format_version=version, column_labels={"USUBJID": "Subject"})


WRITERS = {
    "v5.xpt": write_xpt,
    "v8.XPT": lambda path: write_xpt(path, 8),
    "wrong-extension.csv": write_xpt,
    "a.json": lambda path: path.write_text(json.dumps(HEAD | {"rows": ROWS}, indent=1), encoding="utf-16"),
    "a.ndjson": lambda path: path.write_bytes(NDJSON),
    "gzip.dsjc": lambda path: path.write_bytes(gzip.compress(NDJSON)),
    "zlib.dsjc": lambda path: path.write_bytes(zlib.compress(NDJSON)),
    "a.parquet": write_parquet,
}


@pytest.mark.parametrize("name", WRITERS)
def test_every_format_gives_the_same_values_labels_and_dates(tmp_path, name):
    WRITERS[name](tmp_path / name)
    dataset = read(tmp_path / name)
    assert shown(dataset) == SHOWN
    assert dataset.labels["USUBJID"] == "Subject"
    assert dataset.types["ADT"] == Type.DATE


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
@pytest.mark.parametrize("delimiter", ",;\t")
def test_csv_as_people_save_it(tmp_path, encoding, delimiter):
    text = FRAME.rename(columns={"SITEID": " siteid\u00a0"}).to_csv(index=False, sep=delimiter, lineterminator="\r\n")
    (tmp_path / "a.csv").write_bytes(
        f"Subjects of the study\r\n\r\n{text}\r\nExported from the database\r\n".encode(encoding)
    )
    assert shown(read(tmp_path / "a.csv")) == SHOWN


def test_zero_is_zero_and_short_records_keep_their_last_row(tmp_path):
    write_xpt(tmp_path / "a.xpt", frame=pd.DataFrame({"N": [0.0, 1.0, 0.0], "C": ["a", "b", "c"]}))
    assert read(tmp_path / "a.xpt").frame["N"].tolist() == [0, 1, 0]


@pytest.mark.parametrize("name", ["pilot/sdtm/ts.xpt", "pilot-sas7bdat/ts.sas7bdat", "pharmaverse-csv/ts.csv"])
def test_windows_1252_is_read_with_a_note(reference, name):
    findings = Findings()
    assert read(reference / "studies" / name, findings).frame["TSVAL"].str.contains("Alzheimer’s").any()
    assert with_code(findings.all(), "text.windows-1252")


def test_another_encoding_can_be_named(tmp_path):
    write_xpt(tmp_path / "a.xpt", frame=pd.DataFrame({"CITY": ["??????"]}))
    (tmp_path / "a.xpt").write_bytes((tmp_path / "a.xpt").read_bytes().replace(b"??????", "Москва".encode("cp1251")))
    assert read(tmp_path / "a.xpt", encoding="windows-1251").frame["CITY"][0] == "Москва"


@pytest.mark.parametrize("keep", [0, 100, 800, 4001, 4000])
def test_a_cut_xpt_is_refused(tmp_path, keep):
    write_xpt(tmp_path / "a.xpt", frame=pd.DataFrame({"TERM": ["x" * 71] * 100}))
    (tmp_path / "a.xpt").write_bytes((tmp_path / "a.xpt").read_bytes()[:keep])
    with pytest.raises(Refusal, match=r"a\.xpt: .*(cut off|empty)"):
        read(tmp_path / "a.xpt")


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.ndjson", NDJSON.rsplit(b"\n", 1)[0]),
        ("a.ndjson", NDJSON[:-3]),
        ("a.dsjc", gzip.compress(NDJSON)[:-12]),
        ("a.json", b'{"name": "package"}'),
        ("a.csv", b"USUBJID,AETERM,AESER\nA,Rash,N\nB,Ra"),
        ("a.parquet", b"PAR1 and no more"),
        ("a.sas7bdat", b"plain words"),
    ],
)
def test_other_broken_files_are_refused_by_name(tmp_path, name, content):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(Refusal) as refusal:
        read(tmp_path / name)
    assert refusal.value.finding.location.file == name
    assert refusal.value.finding.remedy


def test_na_is_missing_but_not_in_a_name_and_ids_stay_text(tmp_path):
    dataset = from_text(tmp_path, "USUBJID,SITEID,AGE,DTHFL,INVNAM,ZIP\n1,101,NA,NA,NA,02139\n2,102,40,Y,LEE,10001\n")
    assert shown(dataset) == {
        "USUBJID": ["1", "2"],
        "SITEID": ["101", "102"],
        "AGE": ["", "40"],
        "DTHFL": ["", "Y"],
        "INVNAM": ["NA", "LEE"],
        "ZIP": ["02139", "10001"],
    }
    assert (dataset.types["SITEID"], dataset.types["AGE"]) == (Type.TEXT, Type.NUMBER)


def test_na_that_r_quoted_is_a_value(tmp_path):
    assert shown(from_text(tmp_path, '"USUBJID","PARAMCD","AVAL"\n"A","NA",NA\n"B",NA,1\n'))["PARAMCD"] == ["NA", ""]


def test_decimal_commas_and_other_date_spellings(tmp_path):
    dataset = from_text(tmp_path, "USUBJID;AVAL;ADT;TRTSDT\nA;1,5;31JAN2024;31/01/2024\nB;2;01FEB2024;01/02/2024\n")
    assert dataset.frame["AVAL"].tolist() == [1.5, 2]
    assert shown(dataset)["ADT"] == shown(dataset)["TRTSDT"] == ["2024-01-31", "2024-02-01"]


def test_a_date_that_could_be_either_way_round_is_not_guessed(tmp_path):
    findings = Findings()
    assert shown(from_text(tmp_path, "USUBJID,ADT\nA,01/02/2024\n", findings))["ADT"] == ["01/02/2024"]
    assert with_code(findings.all(), "data.date-unclear")


def test_a_time_zone_does_not_move_the_day(tmp_path):
    pd.DataFrame({"ADTM": [pd.Timestamp(datetime(2024, 1, 1, 23, 30), tz="America/New_York")]}).to_parquet(
        tmp_path / "a.parquet"
    )
    assert shown(read(tmp_path / "a.parquet"))["ADTM"] == ["2024-01-01 23:30:00"]


def test_of_two_formats_the_one_used_is_named(tmp_path):
    write_xpt(tmp_path / "adsl.xpt")
    FRAME.to_csv(tmp_path / "ADSL.csv", index=False)
    findings = Findings()
    assert Library(map(Source.of, sorted(tmp_path.iterdir())), findings)["adsl"].file == "adsl.xpt"
    [note] = findings.all()
    assert (note.location.file, note.items) == ("adsl.xpt", ("ADSL.csv",))


def test_two_differing_files_of_one_dataset_are_an_error(tmp_path):
    write_xpt(tmp_path / "adsl.xpt")
    write_xpt(tmp_path / "adsl (1).xpt", frame=FRAME[:1])
    findings = Findings()
    Library(map(Source.of, tmp_path.iterdir()), findings).get("ADSL")
    assert with_code(findings.all(), "data.two-files")[0].severity == "error"


@pytest.mark.parametrize("rest", ["B,N,Cough\n", 'B,N,"Cough"\nC,N,Fever\n', ""])
def test_a_quote_left_open_does_not_swallow_records(tmp_path, rest):
    with pytest.raises(Refusal, match="row 2: A quote"):
        from_text(tmp_path, f'USUBJID,AESER,AETERM\nA,N,"Rash\n{rest}')


def test_a_quoted_line_end_and_an_inch_mark_are_values(tmp_path):
    dataset = from_text(tmp_path, 'USUBJID,AETERM\nA,"Rash\nmild"\nB,5" cut')
    assert shown(dataset)["AETERM"] == ["Rash\nmild", '5" cut']


@pytest.mark.parametrize(
    "text",
    [
        "Study S1, all subjects\n{head}{a}{b}",
        "Keys,,,Results,Dates\n{head}{a}{b}",
        "{head}Study,Unique Subject Identifier,Site,Value,Date\n{a}{b}",
        "{head}-,-,-,kg,-\n{a}{b}",
        "{head}{a}{head}{b}",
        "{head}{a}{b}Total,,,3,\n",
    ],
)
def test_titles_further_headings_and_totals_are_not_records(tmp_path, text):
    findings = Findings()
    lines = {"head": "STUDYID,USUBJID,SITEID,AVAL,ADT\n", "a": "S1,A,101.0,1,\n", "b": "S1,B,102.0,2,\n"}
    dataset = from_text(tmp_path, text.format(**lines), findings)
    assert dataset.frame[["USUBJID", "SITEID", "AVAL"]].values.tolist() == [["A", "101", 1], ["B", "102", 2]]
    assert len(with_code(findings.all(), "data.lines-skipped")[0].items) == 1


@pytest.mark.parametrize("written", ["-1,234.5", "-1.234,5", "-1\u00a0234,5", "\u22121234.5", "-１２３４．５"])
def test_numbers_as_spreadsheets_show_them(tmp_path, written):
    assert shown(from_text(tmp_path, f'USUBJID,AVAL\nA,"{written}"\nB,NaN\nC,7\n'))["AVAL"] == ["-1234.5", "", "7"]


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ('USUBJID,AVAL\nA,"1,234"\n', "data.number-unclear"),
        ("USUBJID;AVAL\nA;1.234\n", "data.number-unclear"),
        ("USUBJID,AVAL\nA,1\nB,#DIV/0!\n", "data.number-unclear"),
        ("USUBJID,ASTDT\nA,45322\n", "data.date-unclear"),
        ("USUBJID,AESTDTC\nA,2024-01\nB,1/31/2024\n", "data.date-unclear"),
    ],
)
def test_an_unclear_value_is_named(tmp_path, text, code):
    findings = Findings()
    from_text(tmp_path, text, findings)
    assert [finding.code for finding in findings.all()] == [code]


def test_one_stray_byte_does_not_spoil_the_other_letters(tmp_path):
    (tmp_path / "a.csv").write_bytes("USUBJID,CITY\nA,Łódź\nB,".encode() + "Köln\n".encode("cp1252"))
    assert shown(read(tmp_path / "a.csv"))["CITY"] == ["Łódź", "Köln"]


def test_json_with_old_line_ends_and_half_a_character(tmp_path):
    rows = [["😀 \\ud83d", "\ud83d", None, ""], ROWS[1]]
    (tmp_path / "a.ndjson").write_bytes("\r".join(map(json.dumps, [HEAD, *rows])).encode())
    assert read(tmp_path / "a.ndjson").frame.iloc[0].tolist()[:2] == ["😀 \\ud83d", "\ufffd"]


@pytest.mark.parametrize(
    "content",
    [NDJSON.replace(b'"0"', b"9" * 400), gzip.compress(b'{"columns": []}\n') + gzip.compress(b"[]\n")],
    ids=["huge number", "second gzip member"],
)
def test_json_that_cannot_be_read_whole_is_refused(tmp_path, content):
    (tmp_path / "a.dsjc").write_bytes(content)
    with pytest.raises(Refusal, match="damaged"):
        read(tmp_path / "a.dsjc")


def test_a_subjects_record_may_begin_with_the_word_total(tmp_path):
    assert len(from_text(tmp_path, "PARAM,USUBJID,AVAL\nItem 1,A,1\nTotal,A,1\n")) == 2
