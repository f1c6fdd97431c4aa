import re

from hypothesis import given
from hypothesis import strategies as st

from progtoc.flow import GAP, HEIGHT, LETTER, lay_out
from progtoc.flow_choice import around_dataset, around_program, by_program, readers_by_dataset

NAMES = st.sampled_from("ABCDE")


@given(st.lists(st.tuples(st.sets(NAMES), NAMES), min_size=1, max_size=6))
def test_no_line_passes_behind_a_box_even_in_a_loop(programs):
    rows = [
        {"kind": "ADaM", "source": f"{n}.sas", "inputs": sorted(inputs), "dataset": made, "output": ""}
        for n, (inputs, made) in enumerate(programs)
    ]
    flow = lay_out(rows)
    assert len(flow["lines"]) >= sum(len(inputs) + 1 for inputs, _ in programs)
    for line in flow["lines"]:
        start, _, _, _, _, _, x, y, *across = map(int, re.findall(r"\d+", line))
        assert x - start == GAP
        assert any(box.x == x and box.y <= y <= box.y + HEIGHT for box in flow["boxes"]) != bool(across)


def row(source, inputs, dataset=""):
    return {"kind": "ADaM", "source": source, "inputs": inputs.split(), "dataset": dataset, "output": ""}


@given(st.sets(st.text("ab_/. -", min_size=1, max_size=120), min_size=1, max_size=4))
def test_every_label_is_whole_and_inside_its_box(names):
    boxes = lay_out([row(name, "ADSL") for name in names])["boxes"]
    assert {"".join(line.text for line in box.lines) for box in boxes} == {"ADSL", *names}
    for box in boxes:
        assert all(line.x + len(line.text) * LETTER < box.x + box.width for line in box.lines)
        assert box.lines[-1].y < box.y + box.height
        assert not any(other.x == box.x and box.y < other.y < box.y + box.height for other in boxes)


STUDY = [
    row("t_ae.sas", "ADAE ADSL"),
    row("adae.sas", "ADSL AE", "ADAE"),
    row("adsl.sas", "DM", "ADSL"),
    row("t_dm.sas", "ADSL"),
]


def test_a_dataset_is_not_taken_for_one_with_a_longer_name():
    assert around_dataset(STUDY, "AE") == [row("adae.sas", "AE", "ADAE")]


def test_a_program_is_shown_with_its_neighbors_alone():
    assert around_program(STUDY, "adae.sas") == [STUDY[1], row("adsl.sas", "", "ADSL"), row("t_ae.sas", "ADAE")]


def test_programs_that_make_datasets_come_first():
    assert [rows[0]["source"] for rows in by_program(STUDY)] == ["adae.sas", "adsl.sas", "t_ae.sas", "t_dm.sas"]


def test_a_program_with_two_outputs_is_one_reader():
    assert readers_by_dataset([*STUDY, STUDY[0]]) == {"ADAE": 1, "ADSL": 3, "AE": 1, "DM": 1}
