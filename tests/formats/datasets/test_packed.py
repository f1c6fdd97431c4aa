"""Packed columns give what a plain reading gives: the library's for transport files, Python's for Dataset-JSON."""

import json
import pickle
import random
from dataclasses import replace

import numpy as np
import pandas as pd
import pyreadstat
import pytest

from submissions.engine.findings import Findings, Refusal
from submissions.formats.datasets import json_rows, xport_columns
from submissions.formats.datasets.packed import PackedDataset, first_rows_of
from tests.formats.datasets.test_datasets import HEAD, NDJSON, ROWS, SHOWN, read, shown


def random_transport_file(path, seed, version=5):
    chance = random.Random(seed)
    numbers = [None, 0, *(chance.uniform(-1, 1) * 10 ** chance.randint(-70, 70) for _ in range(400))]
    texts = ["", " indented", "5 µg", *(f"text {number}" for number in range(400))]
    frame = pd.DataFrame({"N": chance.choices(numbers, k=900), "C": chance.choices(texts, k=900)})
    pyreadstat.write_xport(frame, str(path), file_format_version=version)


def start_of_records(content):
    return content.index(b"HEADER RECORD*******OBS") + 80


def assert_as_the_library_reads(path):
    expected = pyreadstat.read_xport(str(path))[0]
    pd.testing.assert_frame_equal(read(path).frame, expected, check_exact=True, check_dtype=False)


@pytest.mark.parametrize("version", [5, 8])
@pytest.mark.parametrize("seed", range(3))
def test_a_transport_file_read_in_many_blocks(tmp_path, monkeypatch, seed, version):
    monkeypatch.setattr(xport_columns, "BLOCK", 500)
    random_transport_file(tmp_path / "a.xpt", seed, version)
    assert isinstance(read(tmp_path / "a.xpt"), PackedDataset)
    assert_as_the_library_reads(tmp_path / "a.xpt")


@pytest.mark.parametrize(
    "stored",
    [
        "41ffffffffffffff",
        "c133333333333337",
        "4100000000000000",
        "5f00000000000000",
        "4101000000000000",
        "7f" + "ff" * 7,
    ],
    ids=["56 bits", "negative", ".A", "._", "not normalized", "highest"],
)
def test_numbers_that_other_writers_store(tmp_path, stored):
    random_transport_file(tmp_path / "a.xpt", 0)
    content = bytearray((tmp_path / "a.xpt").read_bytes())
    start = start_of_records(content)
    content[start : start + 8] = bytes.fromhex(stored)
    (tmp_path / "a.xpt").write_bytes(content)
    assert_as_the_library_reads(tmp_path / "a.xpt")


@pytest.mark.parametrize("version", [5, 8])
def test_blank_records_inside_and_at_the_end(tmp_path, version):
    frame = pd.DataFrame({"C": ["a", "", "b", "", ""]})
    pyreadstat.write_xport(frame, str(tmp_path / "a.xpt"), file_format_version=version)
    assert_as_the_library_reads(tmp_path / "a.xpt")


def test_a_cut_letter_is_named_by_its_record(tmp_path):
    pyreadstat.write_xport(pd.DataFrame({"C": ["5 µg", "5 µg", "a", "µg ?", "µg ?"]}), str(tmp_path / "a.xpt"))
    (tmp_path / "a.xpt").write_bytes((tmp_path / "a.xpt").read_bytes().replace(b"g ?", b"g \xc2"))
    findings = Findings()
    read(tmp_path / "a.xpt", findings)
    assert [finding.items for finding in findings.all()] == [("C (record 4)",)]


def test_a_packed_dataset_outlives_its_file_and_acts_as_any_other(tmp_path):
    (tmp_path / "a.ndjson").write_bytes(NDJSON)
    dataset = read(tmp_path / "a.ndjson")
    (tmp_path / "a.ndjson").unlink()
    second = {name: values[1:] for name, values in SHOWN.items()}
    assert shown(pickle.loads(pickle.dumps(dataset))) == SHOWN
    assert shown(dataset.only(np.array([False, True]))) == second
    assert shown(replace(dataset, frame=dataset.frame[1:])) == second
    dataset.frame["SITEID"] = "7"
    assert shown(dataset)["SITEID"] == ["7", "7"]


def test_the_distinct_values_of_some_records_are_only_theirs(tmp_path):
    random_transport_file(tmp_path / "a.xpt", 0)
    some = read(tmp_path / "a.xpt").only(np.arange(900) % 9 == 4)
    expected = pyreadstat.read_xport(str(tmp_path / "a.xpt"))[0]["C"][4::9].tolist()
    variable, codes = some.distinct("c")
    assert variable.values[codes].tolist() == expected and sorted(variable.values) == sorted(set(expected))


@pytest.mark.parametrize("label", ["Regular", float("nan")], ids=["the quick way", "the general way"])
@pytest.mark.parametrize("is_one_document", [False, True])
def test_json_numbers_and_texts(tmp_path, monkeypatch, label, is_one_document):
    monkeypatch.setattr(json_rows, "BYTES_AT_A_TIME", 6)
    columns = [{"name": kind, "dataType": kind} for kind in ("integer", "decimal", "string")]
    rows = [[2**70 + 1, "1,234.5", "a\u2028b "], [None, ".", None], [-3, "1.10", '"],['], [-3, "1.10", "é"]]
    head = {"datasetJSONVersion": "1.1", "label": label, "columns": columns}
    documents = [head | {"rows": rows}] if is_one_document else [head, *rows]
    text = "\n".join(json.dumps(document, ensure_ascii=False) for document in documents)
    (tmp_path / "a.json").write_text(text, encoding="utf-8")
    assert bool(json_rows.read_regular(text)) == (label == "Regular")
    assert read(tmp_path / "a.json").frame.fillna(0).to_numpy().tolist() == [
        [2.0**70, 1234.5, "a\u2028b"],
        [0, 0, ""],
        [-3, 1.1, '"],['],
        [-3, 1.1, "é"],
    ]


def random_json_lines(chance):
    """Whether each column holds numbers, and the rows."""
    are_numbers = [chance.random() < 0.4 for _ in range(chance.randint(1, 4))]

    def cell(is_number):
        text = "".join(chance.choices('a1 ,"\\[]\n\x1fé', k=chance.randint(0, 4)))
        return chance.choice([None, 1, 1.0, -2.5e-7] if is_number else [None, text, text])

    rows = [list(map(cell, are_numbers)) for _ in range(chance.randint(1, 5))]
    return are_numbers, [json.dumps(row, separators=(chance.choice([",", " , "]), ":")) for row in rows]


def read_quickly(are_numbers, lines, line_end="\n"):
    head = {"columns": [{"name": "A", "dataType": "float" if is_number else "string"} for is_number in are_numbers]}
    regular = json_rows.read_regular(line_end.join([json.dumps(head), *lines]))
    if regular is None:
        return None
    columns = [[values[code] for code in codes] for values, codes in regular.columns]
    return [list(row) for row in zip(*columns, strict=True)]


def test_the_quick_way_reads_what_python_reads_and_takes_no_damaged_row(monkeypatch):
    monkeypatch.setattr(json_rows, "BYTES_AT_A_TIME", 20)
    chance = random.Random(1)
    for _ in range(400):
        are_numbers, lines = random_json_lines(chance)
        assert read_quickly(are_numbers, lines, chance.choice(["\n", "\r\n", "\r"])) == list(map(json.loads, lines))
        text = "\n".join(lines)
        place = chance.randrange(len(text))
        slip = chance.choice(["", *',"\\[]\n\x1f\ufeff1'])
        damaged = json_rows.lines_of(text[:place] + slip + text[place + chance.randint(0, 1) :])
        if rows := read_quickly(are_numbers, damaged):
            assert rows == list(map(json.loads, damaged))


def test_a_long_indented_document_is_read_the_quick_way():
    rows = [[f"Text, {number // 7}" + " " * 200, number % 300] for number in range(12_000)]  # several of Arrow's blocks
    columns = [{"name": "C", "dataType": "string"}, {"name": "N", "dataType": "integer"}]
    _, (texts, numbers) = json_rows.read_regular(json.dumps({"columns": columns, "rows": rows}, indent=1))
    assert [texts.values[code] for code in texts.codes] == [text for text, _ in rows]
    assert first_rows_of(texts.codes).tolist() == list(range(0, 12_000, 7))
    assert [numbers.values[code] for code in numbers.codes] == [number for _, number in rows]


@pytest.mark.parametrize(
    ("last_line", "code"),
    [
        ('["C", "1", "1,5", ""]', "data.wrong-type"),
        ('["C", "1", "1"]', "data.broken"),
        ('["C", "1",\r"1", ""]', "data.broken"),
        ('["C", "1", "1", ""] ["D", "1", "1", ""]', "data.broken"),
    ],
)
def test_a_faulty_json_record_is_named(tmp_path, last_line, code):
    lines = map(json.dumps, [HEAD | {"records": None}, *ROWS, *ROWS])
    (tmp_path / "a.ndjson").write_bytes("\n".join([*lines, last_line]).encode())
    with pytest.raises(Refusal) as refusal:
        read(tmp_path / "a.ndjson")
    assert (refusal.value.finding.code, refusal.value.finding.location.row) == (code, 5)
