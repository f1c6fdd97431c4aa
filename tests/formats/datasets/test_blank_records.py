"""Blank records at the end of a transport file."""

import pandas as pd
import pyreadstat
import pytest

from submissions.engine.findings import Findings
from submissions.engine.runs import Source
from submissions.formats.datasets.reader import read_dataset


@pytest.mark.parametrize("length", [80, 81, 200])
@pytest.mark.parametrize("blanks", [1, 3])
def test_a_record_as_long_as_a_card_is_never_padding(tmp_path, length, blanks):
    columns = {"A": ["a" * 40, *[""] * blanks], "B": ["b" * (length - 40), *[""] * blanks]}
    pyreadstat.write_xport(pd.DataFrame(columns), str(tmp_path / "co.xpt"), file_format_version=5)
    assert read_dataset(Source.of(tmp_path / "co.xpt"), Findings()).frame.to_dict("list") == columns
