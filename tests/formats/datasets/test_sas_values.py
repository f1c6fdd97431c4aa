"""Formats, dates without one, and text that is cut inside a letter."""

import json
import random
from dataclasses import replace

import pandas as pd
import pyreadstat
import pytest

from submissions.engine.findings import Findings, Refusal
from submissions.formats.conditions.selection import select
from submissions.formats.datasets.model import Type, type_of_format
from tests.formats.datasets.test_datasets import read, shown

MOMENT = 23390 * 86400 + 37800


def write(path, columns, formats=None, labels=None):
    frame, formats, labels = pd.DataFrame(columns), formats or {}, labels or {}
    if path.suffix == ".xpt":
        pyreadstat.write_xport(frame, str(path), file_format_version=5, variable_format=formats, column_labels=labels)
    elif path.suffix == ".json":
        head = [
            {"name": name, "dataType": "decimal", "displayFormat": formats.get(name), "label": labels.get(name)}
            for name in columns
        ]
        path.write_text(json.dumps({"columns": head, "rows": list(zip(*columns.values(), strict=True))}))
    elif path.suffix == ".parquet":
        frame.to_parquet(path)
    else:
        frame.assign(USUBJID="A").to_csv(path, index=False)
    return path


def read_with_codes(path, encoding=""):
    findings = Findings()
    return read(path, findings, encoding), [finding.code for finding in findings.all()]


@pytest.mark.parametrize(
    ("kind", "formats"),
    [
        (Type.DATE, "DATE9. date E8601DA10. IS8601DA. EURDFDE9. DEUDFWKX. YYMON7. MMYY. YYMMDDN8. YYQRP. NLDATEYML."),
        (Type.DATETIME, "DATETIME22.3 DTDATE9. E8601DN. E8601DX. B8601LX. FRADFDT. NLDATMTM. DTMONYY7. MDYAMPM."),
        (Type.TIME, "TIME8. TOD5. NLTIME. NLTIMAP. E8601LZ. HHMM. MMSS8.2 TIMEAMPM11."),
        (Type.NUMBER, "TIMEPT. DATEFL. TODAY. DAYS. WEEK. MONTHS3. YEARGRP. TIME2F. BEST12. 8.2 Z3. $DATE. ."),
    ],
)
def test_a_format_is_known_by_its_whole_name(kind, formats):
    assert {name: type_of_format(name) for name in formats.split()} == dict.fromkeys(formats.split(), kind)


@pytest.mark.parametrize("file", ["a.xpt", "a.json"])
@pytest.mark.parametrize(
    ("sas_format", "value", "text", "codes"),
    [
        ("TIMEPT.", 1, "1", []),
        ("YYMON7.", 23390, "2024-01-15", []),
        ("TOD8.", MOMENT, "2024-01-15 10:30:00", []),
        ("TIME9.", 360000, "100:00:00", []),
        ("DTDATE9.", MOMENT, "2024-01-15 10:30:00", []),
        ("DATE9.", MOMENT, "2024-01-15 10:30:00", ["data.date-format"]),
        ("DATETIME20.", 23390, "2024-01-15", ["data.date-format"]),
        ("Z3.", 1, "001", []),
        ("Z3.", -5, "-05", []),
        ("Z3.", 12345, "12345", []),
        ("Z3.", 1.5, "001.5", []),
        ("Z6.2", 1.125, "001.13", []),
        ("COMMA8.", 23390, "23390", []),
    ],
)
def test_a_value_is_shown_by_its_format(tmp_path, file, sas_format, value, text, codes):
    dataset, found = read_with_codes(write(tmp_path / file, {"XDT": [None, value]}, {"XDT": sas_format}))
    assert (shown(dataset)["XDT"], found) == (["", text], codes)


def test_a_site_keeps_its_zeros_as_text_and_stays_a_number_in_conditions(tmp_path):
    formats = {"SITEID": "Z3.", "AESEQ": "Z3."}
    dataset = read(write(tmp_path / "a.xpt", {"SITEID": [1, 12], "AESEQ": [1, 2]}, formats))
    site = dataset.variable("SITEID")
    assert replace(site, values=site.values[1:]).coded()[1] == ["012"]
    assert shown(dataset) == {"SITEID": ["001", "012"], "AESEQ": ["1", "2"]}
    selection = select(dataset, "SITEID=1")
    assert selection.mask.tolist() == [True, False] and not selection.absent


@pytest.mark.parametrize("file", ["a.xpt", "a.json", "a.parquet", "a.csv"])
def test_a_number_named_as_a_date_is_shown_as_one_with_a_warning(tmp_path, file):
    columns = {"TRTSDT": [23390], "ASTDTM": [MOMENT], "ATM": [37800], "BRTHDT": [-366], "AVAL": [23390]}
    findings = Findings()
    dataset = read(write(tmp_path / file, columns, {"TRTSDT": "BEST12."}), findings)
    texts = [shown(dataset)[name][0] for name in columns]
    assert texts == ["2024-01-15", "2024-01-15 10:30:00", "10:30:00", "1958-12-31", "23390"]
    [finding] = findings.all()
    assert finding.code == "data.date-guessed" and "TRTSDT (23390 as 2024-01-15)" in finding.items


@pytest.mark.parametrize(
    ("name", "label", "values", "codes"),
    [
        ("ARELTM", "", [3600, 7200], []),
        ("INFTM", "Infusion Time (min)", [2880, 4320], []),
        ("SURVTM", "Time to Death", [3000, 4000], []),
        ("DOSETM", "", [830, 1745], []),
        ("HTM", "", [1.72, 1.8], []),
        ("LVEDT", "", [180, 220], []),
        ("PSADT", "PSA Doubling Time (days)", [9000, 200], []),
        ("DIAGDT", "Date of Diagnosis", [1998, 2020], ["data.date-unclear"]),
        ("ADT", "", [45322, 45323], ["data.date-unclear"]),
        ("ADT", "", [20240115, 20240116], ["data.date-unclear"]),
        ("ADTM", "", [23390, 23391], ["data.date-unclear"]),
    ],
)
def test_other_numbers_with_such_names_stay_numbers(tmp_path, name, label, values, codes):
    dataset, found = read_with_codes(write(tmp_path / "a.xpt", {name: values}, labels={name: label}))
    assert (dataset.types[name], found) == (Type.NUMBER, codes)


def test_dataset_json_decimals_may_mark_thousands(tmp_path):
    path = write(tmp_path / "a.json", {"AVAL": ["1,234.5", "-12,345,678", "0.5", 7, None]})
    assert shown(read(path))["AVAL"] == ["1234.5", "-12345678", "0.5", "7", ""]
    for unclear in "1,5", "0,123", "1.234,5":
        with pytest.raises(Refusal, match="is not a number"):
            read(write(tmp_path / "a.json", {"AVAL": [unclear]}))


def with_bytes(path, values, label=b"Term"):
    """Each value in a variable of its own, which it fills."""
    stand_ins = {chr(65 + number) * len(value): value for number, value in enumerate(values)}
    columns = {f"V{number}": [text] for number, text in enumerate(stand_ins)}
    data = write(path, columns | {"N": [1]}, labels={"V0": "~" * len(label)}).read_bytes()
    head, mark, records = data.partition(b"OBS     HEADER RECORD")
    records = records.replace("".join(stand_ins).encode(), b"".join(values))
    path.write_bytes(head.replace(b"~" * len(label), label) + mark + records)
    return path


CUT, WESTERN = ["text.cut-letter"], ["text.windows-1252"]


@pytest.mark.parametrize(
    ("values", "texts", "codes"),
    [
        ([b"5 \xc2\xb5g", b"to Gen\xc3"], ["5 µg", "to Gen"], CUT),
        ([b"to Gen\xc3"], ["to Gen"], CUT),
        ([b"TO GEN\xc3"], ["TO GEN"], CUT),
        ([b"grade \xe2\x89"], ["grade"], CUT),
        (["頭痛".encode()[:-2], "voilà".encode()], ["頭", "voilà"], CUT),
        ([b"5 \xc2\xb5g", b"pain \xe9"], ["5 µg", "pain"], CUT),
        ([b"caf\xe9"], ["café"], WESTERN),
        ([b"UME\xc5", b"Nescaf\xe9\xae", b"Fu\xdf"], ["UMEÅ", "Nescafé®", "Fuß"], WESTERN),
        ([b"Alzheimer\x92s", b"IRM\xc3", b"CAF\xc9\x92S"], ["Alzheimer’s", "IRMÃ", "CAFÉ’S"], WESTERN),
        ([b"M\xfcller", b"5 \xc2\xb5g"], ["Müller", "5 µg"], WESTERN),
    ],
)
def test_one_value_does_not_change_the_encoding_of_the_others(tmp_path, values, texts, codes):
    dataset, found = read_with_codes(with_bytes(tmp_path / "a.xpt", values))
    assert (dataset.frame.iloc[0].tolist()[:-1], found) == (texts, codes)


@pytest.mark.parametrize("encoding", ["", "utf-8", "shift_jis"])
def test_a_cut_label_loses_its_last_letter_whatever_encoding_the_study_names(tmp_path, encoding):
    dataset, found = read_with_codes(with_bytes(tmp_path / "a.xpt", [b"5 \xc2\xb5g"], b"Dose in \xc2"), encoding)
    assert (dataset.labels["V0"], dataset.frame["V0"][0], found) == ("Dose in", "5 µg", CUT)


@pytest.mark.parametrize("seed", range(25))
def test_utf8_cut_at_any_byte_loses_only_that_letter(tmp_path, seed):
    chance = random.Random(seed)
    texts = ["".join(chance.choices("aB1éàµŁ≥βЖ頭あ𠮷", k=12)).encode() for _ in range(4)]
    values = ["µg".encode(), *(text[: chance.randint(1, len(text))] for text in texts)]
    dataset = read(with_bytes(tmp_path / "a.xpt", values))
    assert dataset.frame.iloc[0].tolist()[:-1] == [value.decode(errors="ignore") for value in values]


def test_text_in_another_code_page_is_still_refused_until_it_is_named(tmp_path):
    path = with_bytes(tmp_path / "a.xpt", ["頭痛、発熱".encode("shift_jis")])
    with pytest.raises(Refusal, match="Name its encoding"):
        read(path)
    assert read(path, encoding="shift_jis").frame["V0"][0] == "頭痛、発熱"


def test_a_cut_letter_in_a_sas7bdat_file(reference, tmp_path):
    data = (reference / "studies/pilot-sas7bdat/dm.sas7bdat").read_bytes()
    (tmp_path / "dm.sas7bdat").write_bytes(data.replace(b"Placebo", "5 µg x".encode()).replace(b"WHITE", b"Whit\xc3"))
    dataset, found = read_with_codes(tmp_path / "dm.sas7bdat")
    assert "5 µg x" in set(dataset.frame["ARM"]) and "Whit" in set(dataset.frame["RACE"]) and found == CUT


def test_a_cut_letter_leaves_the_rest_of_a_csv_file_utf8(tmp_path):
    (tmp_path / "a.csv").write_bytes(b"USUBJID,ARM,TERM\nA,5 \xc2\xb5g,pain \xe3\x81\n")
    assert shown(read(tmp_path / "a.csv"))["ARM"] == ["5 µg"]


def test_a_date_of_dataset_json_keeps_its_display_format(tmp_path):
    column = {"name": "ADT", "dataType": "date", "targetDataType": "integer", "displayFormat": "DATE9."}
    (tmp_path / "adqs.json").write_text(json.dumps({"columns": [column], "rows": [["2024-01-31"]]}))
    dataset, codes = read_with_codes(tmp_path / "adqs.json")
    assert (dataset.variable("ADT").sas_format, dataset.types["ADT"]) == ("DATE9.", Type.DATE)
    assert "data.date-format" not in codes
