import re

from hypothesis import given
from hypothesis import strategies as st

from progtoc.flow import GAP, HEIGHT, lay_out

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
