"""What stands between marks."""

import numpy as np

from submissions.formats.marks import between


def test_a_byte_is_inside_after_an_odd_number_of_marks():
    chance = np.random.default_rng(1)
    for length in range(200):
        is_mark = chance.random(length) < chance.random()
        assert between(is_mark).tolist() == (is_mark.cumsum() % 2 == 1).tolist()
