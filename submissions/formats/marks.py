"""Which bytes of a long text stand inside its quotes or brackets."""

import numpy as np


def between(is_mark: np.ndarray) -> np.ndarray:
    """True from each opening mark up to, and without, its closing one.

    That is `np.logical_xor.accumulate`, done for eight flags at a time.
    """
    flags = np.packbits(is_mark)
    for shift in 1, 2, 4:
        flags ^= flags >> shift
    ends_inside = np.bitwise_xor.accumulate(flags & 1)
    flags[1:] ^= ends_inside[:-1] * 0xFF
    return np.unpackbits(flags, count=len(is_mark)).view(bool)
