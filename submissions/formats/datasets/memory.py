"""Giving back the memory of datasets and columns that are done with."""

import gc

import pyarrow as pa

WORTH_A_SEARCH = 50_000_000  # bytes that Arrow has held at once; the search takes a tenth of a second


def give_back_memory() -> None:
    """A study and its records refer to each other, so they wait for the collector. And Arrow keeps what is freed."""
    pool = pa.default_memory_pool()
    if (pool.max_memory() or 0) > WORTH_A_SEARCH:
        gc.collect()
        pool.release_unused()
