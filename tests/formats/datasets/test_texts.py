import pandas as pd
import pytest

from submissions.formats.datasets.texts import is_among, mapped

PARTS = [pd.Series(["b", "", "é"], dtype="str"), pd.Series(["b", "a"], dtype="str")]
COLUMNS = {"in parts": pd.concat(PARTS), "empty": PARTS[0][:0], "objects": PARTS[0][1:].astype(object).rename("ARM")}


@pytest.mark.parametrize("name", COLUMNS)
def test_the_same_answers_as_pandas_gives(name):
    values = COLUMNS[name]
    pd.testing.assert_series_equal(mapped(values, str.upper), values.map(str.upper).astype("str"))
    for others in COLUMNS.values():
        pd.testing.assert_series_equal(is_among(values, others), values.isin(others))
