"""Transport files and CSVs, by rows and cells."""

import random
from datetime import datetime

import pandas as pd
import pytest

from submissions.comparing.rows import row_differences
from submissions.engine.runs import Source
from submissions.formats.datasets.model import Dataset, Type, Variable
from submissions.formats.datasets.xport import write_xport
from tests.comparing.drawn import changes, compared
from tests.helpers import write_csv


def xpt(path, columns, rows, year=2024, label=""):
    frame = pd.DataFrame(rows, columns=columns.split())
    variables = [
        Variable(name, label, Type.TEXT if isinstance(values[0], str) else Type.NUMBER, values)
        for name, values in frame.items()
    ]
    write_xport(Dataset.of(variables, path.name, "DATA"), path, datetime(year, 1, 1))
    return path


def differences(folder, columns, old, new):
    return row_differences(
        Source.of(xpt(folder / "a.xpt", columns, old)), Source.of(xpt(folder / "b.xpt", columns, new))
    )


def test_the_time_in_the_header_is_ignored_and_a_label_is_not(tmp_path):
    rows = [["01JAN24:00:00:00", 1]]
    old = xpt(tmp_path / "a.xpt", "A B", rows)
    assert changes(old, xpt(tmp_path / "b.xpt", "A B", rows, year=2025)) == []
    assert changes(old, xpt(tmp_path / "b.xpt", "A B", [["01JAN25:00:00:00", 1]], year=2025))
    [change] = compared(old, xpt(tmp_path / "b.xpt", "A B", rows, label="Age")).changes
    assert change.notes[0] == "The label of A was “”, and is “Age”."


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("columns", ["SITEID ARM SAE", "CENTER GROUP COUNT"])
def test_an_inserted_row_and_a_changed_cell_are_two_changes(tmp_path, seed, columns):
    chance = random.Random(seed)
    old = [[f"{site:03}", arm, chance.random()] for site in range(6) for arm in "AB"]
    new = [list(row) for row in old]
    chance.choice(new)[2] += 1e-13
    new.insert(chance.randrange(len(new)), ["099", "A", 0])
    found = differences(tmp_path, columns, old, new)
    assert found.keys == columns.split()[:2]
    assert sorted((row.status, len(row.cells)) for row in found.rows) == [("added", 3), ("changed", 1)]


def test_rows_with_no_key_are_paired_by_their_order(tmp_path):
    old = [["A", 1], ["A", 1], ["B", 2], ["B", 2]]
    found = differences(tmp_path, "X Y", old, [["C", 3], *old])
    assert (found.keys, [(row.status, row.new_row) for row in found.rows]) == ([], [("added", 1)])


def test_rows_in_another_order_are_said_to_be(tmp_path):
    found = differences(tmp_path, "X Y", [["A", 1], ["B", 2]], [["B", 2], ["A", 1]])
    assert (found.rows, found.notes) == ([], ["The rows are in another order."])


def test_a_list_of_programs_is_compared_by_row(tmp_path):
    old = write_csv(tmp_path / "a.csv", [["Program", "Input"], ["a", "DM"], ["b", "AE"], ["c", "EX"]])
    new = write_csv(tmp_path / "b.csv", [["Program", "Input"], ["d", "DM"], ["b", "ADAE"], ["c", "EX"]])
    assert changes(old, new) == [("lost", "a"), ("added", "d"), ("changed", "b")]
    assert compared(old, new).changes[2].rows.rows[0].cells == [("Input", "AE", "ADAE")]


def test_a_program_that_gains_an_output_alone_is_marked(tmp_path):
    rows = [["Program", "Output"], ["a", "t1.rtf"], ["b", "t2.rtf"]]
    old, new = write_csv(tmp_path / "a.csv", rows), write_csv(tmp_path / "b.csv", [*rows, ["b", "t3.rtf"]])
    assert changes(old, new) == [("changed", "b")]
    assert [row.status for row in compared(old, new).changes[0].rows.rows] == ["added"]
