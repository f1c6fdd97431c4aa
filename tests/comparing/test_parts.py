"""A change is found in its part, and in no other."""

import copy
import random

import pytest

from submissions.comparing import documents
from submissions.comparing.matching import PagePair
from submissions.comparing.parts import read_parts
from submissions.engine.runs import Source
from tests.comparing.drawn import bundle, changes, compared


def body(chance):
    rows = [
        [
            f"01-{chance.randint(1000, 9999)}",
            f"2024-0{chance.randint(1, 9)}-1{chance.randint(0, 9)}",
            f"1{chance.randint(0, 9)}:{chance.randint(10, 59)}",
            str(chance.randint(1, 9)),
        ]
        for _ in range(chance.choice([1, 2, 12]))
    ]
    width = chance.randint(2, 4)
    return [[f"Data cut-off: 1{chance.randint(0, 9)}JAN2024"], *(row[:width] for row in rows)]


def outputs_of(chance):
    titles = ["Table 1.1: Deaths", "Table 1.2: Vital Signs", "Listing 2.1: Doses"]
    return {title: [body(chance) for _ in range(chance.randint(1, 2))] for title in titles}


@pytest.mark.parametrize("seed", range(40))
def test_any_changed_digit_is_found_in_its_part_alone(tmp_path, seed):
    chance = random.Random(seed)
    old = outputs_of(chance)
    new = copy.deepcopy(old)
    title = chance.choice(list(new))
    row = chance.choice(chance.choice(new[title]))
    column = chance.randrange(len(row))
    cell = row[column]
    place = chance.choice([place for place, letter in enumerate(cell) if letter.isdigit()])
    row[column] = f"{cell[:place]}{(int(cell[place]) + 1) % 10}{cell[place + 1 :]}"
    before = bundle(tmp_path / "old.pdf", old, has_bookmarks=seed % 2)
    now = bundle(tmp_path / "new.pdf", new, has_bookmarks=seed % 2, run="30SEP2025 9:01")
    [change] = compared(before, now).changes
    [marks] = change.marks.values()
    assert (change.match.part.title, marks.new.texts) == (title, row[column].split()[-1:])


@pytest.mark.parametrize("has_bookmarks", [True, False])
def test_an_inserted_page_or_output_marks_nothing_else(tmp_path, has_bookmarks):
    chance = random.Random(1)
    old = outputs_of(chance)
    new = {"Table 1.0: Screening": [body(chance)], **copy.deepcopy(old)}
    new["Table 1.1: Deaths"].insert(0, body(chance))
    found = compared(bundle(tmp_path / "a.pdf", old, has_bookmarks), bundle(tmp_path / "b.pdf", new, has_bookmarks))
    assert [(change.status, change.pages) for change in found.changes] == [
        ("added", [PagePair(None, 1)]),
        ("changed", [PagePair(None, 2)]),
    ]


@pytest.mark.parametrize(
    "titles",
    [
        ["Table 1.1: All Deaths", "Table 1.2: Vital Signs", "Listing 2.1: Doses"],
        ["Table 1.2: Deaths", "Table 1.3: Vital Signs", "Listing 2.1: Doses"],
    ],
)
def test_a_retitled_or_renumbered_output_is_paired_with_its_old_self(tmp_path, titles):
    old = outputs_of(random.Random(2))
    new = dict(zip(titles, old.values(), strict=True))
    found = compared(bundle(tmp_path / "a.pdf", old), bundle(tmp_path / "b.pdf", new))
    pairs = [(change.match.old.title, change.match.new.title) for change in found.changes]
    assert pairs == [(was, now) for was, now in zip(old, titles, strict=True) if was != now]


def test_an_output_that_changes_places_is_moved(tmp_path):
    old = outputs_of(random.Random(3))
    new = {"Listing 2.1: Doses": [], **old}
    assert changes(bundle(tmp_path / "a.pdf", old), bundle(tmp_path / "b.pdf", new)) == [
        ("moved", "Listing 2.1: Doses")
    ]


@pytest.mark.parametrize(("name", "expected"), [("tlf-vol2.pdf", []), ("other.pdf", ["moved"])])
def test_an_output_may_go_to_another_volume(tmp_path, name, expected):
    outputs = list(outputs_of(random.Random(4)).items())
    bundle(tmp_path / "old/tlf.pdf", dict(outputs))
    bundle(tmp_path / "new/tlf-vol1.pdf", dict(outputs[:2]))
    bundle(tmp_path / "new" / name, dict(outputs[2:]))
    assert [status for status, _ in changes(tmp_path / "old", tmp_path / "new")] == expected


@pytest.mark.slow
def test_pages_shared_out_give_the_same_parts(tmp_path, monkeypatch):
    sources = [Source.of(bundle(tmp_path / "a.pdf", outputs_of(random.Random(5))))]
    alone = read_parts(sources)
    monkeypatch.setattr(documents, "PAGES_IN_TASK", 1)
    monkeypatch.setattr(documents, "PAGES_FOR_HELPER", 1)
    assert read_parts(sources) == alone
