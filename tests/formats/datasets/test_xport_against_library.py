"""Transport files as Module5 writes and reads them, against the same as ReadStat does."""

import math
import random
from datetime import datetime

import pandas as pd
import pyreadstat
import pytest

from submissions.engine.findings import Findings, Refusal
from submissions.engine.runs import Source
from submissions.formats.datasets import xport, xport_proof
from submissions.formats.datasets.model import Dataset, Type, Variable
from submissions.formats.datasets.sas import read_xport
from submissions.formats.datasets.xport_layout import plain_header
from submissions.formats.datasets.xport_plain import read_transport

STAMP = datetime(2025, 3, 4)
STAMP_PLACES = (144, 160, 464, 480)
FORMATS = {Type.DATE: "DATE9.", Type.DATETIME: "DATETIME20.", Type.TIME: "TIME8."}
CHANGES = 60


def any_dataset(chance, records):
    def number():
        any_size = chance.uniform(-1, 1) * 10 ** chance.randint(-70, 70)
        return chance.choice([None, 0, 1, -16, 1 / 16, 0.1, -math.inf, any_size])

    def text():
        return "".join(chance.choices("ab .*", k=chance.choice([0, 1, 9, 200])))

    variables = [Variable("SEQ", "", Type.NUMBER, pd.Series(range(records), dtype=float))]
    for place, kind in enumerate(chance.choices(list(Type), k=chance.randint(0, 7))):
        value, dtype = (text, "str") if kind == Type.TEXT else (number, float)
        values = pd.Series([value() for _ in range(records)], dtype=dtype)
        variables.append(Variable(f"V_{place}", text()[:40], kind, values))
    return Dataset.of(variables, "", chance.choice(["A", "CLINSITE"]), chance.choice(["", "x" * 40]))


def read_by(reader, path):
    try:
        found = reader(Source.of(path), Findings(), "")
    except Refusal as refusal:
        return refusal.finding
    return found.label, found.labels, found.types, found.sas_formats, found.frame.to_csv()


@pytest.mark.parametrize("seed", range(12))
def test_the_bytes_are_those_that_the_library_writes(tmp_path, seed):
    dataset = any_dataset(random.Random(seed), records=seed)
    ours, theirs = tmp_path / "ours.xpt", tmp_path / "theirs.xpt"
    xport.write_xport(dataset, ours, STAMP)
    formats = {name: FORMATS[kind] for name, kind in dataset.types.items() if kind in FORMATS}
    labels = list(dataset.labels.values())
    pyreadstat.write_xport(
        dataset.frame, str(theirs), dataset.label, labels, dataset.name, file_format_version=5, variable_format=formats
    )
    expected = bytearray(theirs.read_bytes())
    for place in STAMP_PLACES:
        expected[place : place + 16] = b"04MAR25:00:00:00"
    assert ours.read_bytes() == expected
    assert plain_header(ours) and read_by(read_transport, ours) == read_by(read_xport, ours)


def test_a_changed_header_is_read_as_the_library_reads_it(tmp_path):
    chance, path = random.Random(5), tmp_path / "a.xpt"
    xport.write_xport(any_dataset(chance, records=3), path, STAMP)
    whole = path.read_bytes()
    for _ in range(CHANGES):
        changed = bytearray(whole)
        changed[chance.randrange(whole.index(b"OBS     ") + 60)] = chance.choice(b"\x00\x01\x02\x09 09Aa.\xe9")
        path.write_bytes(changed)
        if plain_header(path):
            assert read_by(read_transport, path) == read_by(read_xport, path)


@pytest.mark.parametrize("records", [5, 6])
def test_a_long_file_is_read_back_to_its_end(tmp_path, monkeypatch, records):
    monkeypatch.setattr(xport, "RECORDS_AT_ONCE", 3)
    monkeypatch.setattr(xport_proof, "RECORDS_AT_ONCE", 3)
    dataset = any_dataset(random.Random(1), records + 1)
    xport.write_xport(dataset, tmp_path / "a.xpt", STAMP)
    with pytest.raises(Refusal, match="does not read back"):
        xport.read_back(dataset.only(dataset.index < records), tmp_path / "a.xpt")


@pytest.mark.parametrize("number", [1e80, -1e-90])
def test_a_number_that_the_format_cannot_hold_is_refused(tmp_path, number):
    dataset = Dataset.of([Variable("N", "", Type.NUMBER, pd.Series([number]))], "", "A")
    with pytest.raises(Refusal, match="variable N"):
        xport.write_xport(dataset, tmp_path / "a.xpt", STAMP)
