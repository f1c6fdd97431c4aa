from dataclasses import replace
from datetime import datetime

import pandas as pd
import pyreadstat
import pytest

from submissions.engine.findings import Refusal
from submissions.formats.datasets.model import Dataset, Type, Variable
from submissions.formats.datasets.xport import read_back, write_xport

STAMP = datetime(2025, 3, 4)


def dataset(name="TERM", label="Term", value="abc"):
    variables = [
        Variable(name, label, Type.TEXT, pd.Series([value, ""])),
        Variable("COUNT", "Count", Type.NUMBER, pd.Series([None, None])),
    ]
    return Dataset.of(variables, "", "SITES")


def test_version_5_with_the_types_and_lengths_meant(tmp_path):
    assert write_xport(dataset(), tmp_path / "sites.xpt", STAMP) == {"TERM": 3, "COUNT": 8}
    _, meta = pyreadstat.read_xport(str(tmp_path / "sites.xpt"))
    assert (tmp_path / "sites.xpt").read_bytes().startswith(b"HEADER RECORD*******LIBRARY HEADER")
    assert meta.readstat_variable_types == {"TERM": "string", "COUNT": "double"}
    assert (meta.table_name, meta.creation_time) == ("SITES", STAMP)


@pytest.mark.parametrize(
    "fault", [{"name": "NINECHARS"}, {"label": "x" * 41}, {"value": "x" * 201}, {"value": "Müller"}]
)
def test_what_version_5_cannot_hold_is_refused_and_not_cut(tmp_path, fault):
    with pytest.raises(Refusal):
        write_xport(dataset(**fault), tmp_path / "sites.xpt", STAMP)
    assert not (tmp_path / "sites.xpt").exists()


def test_the_read_back_sees_a_changed_value(tmp_path):
    write_xport(dataset(), tmp_path / "sites.xpt", STAMP)
    with pytest.raises(Refusal, match="variable TERM"):
        read_back(dataset(value="abd"), tmp_path / "sites.xpt")


def test_a_datasets_label_may_end_in_a_blank(tmp_path):
    write_xport(replace(dataset(), label="Sites "), tmp_path / "sites.xpt", STAMP)
    assert pyreadstat.read_xport(str(tmp_path / "sites.xpt"))[1].file_label == "Sites"
