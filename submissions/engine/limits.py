"""How much input is accepted. The environment variable MODULE5_MAX_<NAME> changes a limit."""

import os
from typing import NamedTuple

from submissions.engine.findings import Location, Refusal
from submissions.engine.runs import Source

MB = 1_000_000
HARMLESS_BYTES = 100 * MB  # to which even the smallest file may unpack


class Limit(NamedTuple):
    amount: int
    of_what: str


DEFAULTS = {
    "UPLOAD_MB": Limit(10_000, "MB in one upload"),
    "ZIP_MB": Limit(50_000, "MB unpacked from one archive"),
    "ZIP_ENTRIES": Limit(50_000, "files in one archive"),
    "SHEET_CELLS": Limit(5_000_000, "cells in one workbook"),
    "SHEET_MB": Limit(250, "MB of text in one workbook"),
    "DATASET_CELLS": Limit(500_000_000, "values (records times variables) in one dataset"),
    "DATASET_MB": Limit(4_000, "MB of text in one dataset"),
    "EXPANSION": Limit(250, "times its own size, for what a dataset or workbook unpacks to"),
    "TEXT_MB": Limit(1_000, "MB in one log, program, RTF or text listing"),
    "PDF_PAGES": Limit(200_000, "pages in one PDF"),
    "CONDITION_DEPTH": Limit(50, "levels of nesting in a condition"),
    "CONVERSION_SECONDS": Limit(600, "seconds for converting one document"),
    "BUILD_MINUTES": Limit(240, "minutes for one build"),
    "BUILD_MEMORY_MB": Limit(16_000, "MB of memory for one build"),
    "PREVIEW_SECONDS": Limit(120, "seconds for reading the files that a page shows"),
    "READING_SECONDS": Limit(1_800, "seconds for reading an upload or checking files"),
    "READER_MEMORY_MB": Limit(4_000, "MB of memory for reading files outside a build"),
    "REQUESTS_PER_MINUTE": Limit(1_200, "requests in a minute"),
}


def limit(name: str) -> int:
    return int(os.environ.get(f"MODULE5_MAX_{name}", DEFAULTS[name].amount))


def in_force() -> list[int]:
    """For the key of a kept result: a lower limit might have refused its file."""
    return [limit(name) for name in DEFAULTS]


def past_limit(name: str, at: Location) -> Refusal:
    return Refusal(
        "input.too-large",
        f"This goes past the limit of {limit(name):,} {DEFAULTS[name].of_what}.",
        at,
        f"Make it smaller, or have the administrator raise MODULE5_MAX_{name}.",
    )


def enforce(name: str, amount: float, at: Location) -> None:
    if amount > limit(name):
        raise past_limit(name, at)


def is_out_of_proportion(unpacked_bytes: int, source: Source) -> bool:
    """Takes 1 GB of values from a file of 500 bytes. Leaves 1 GB from one of 20 MB, and 50 MB from any."""
    return unpacked_bytes > max(HARMLESS_BYTES, limit("EXPANSION") * source.path.stat().st_size)


def enforce_proportion(unpacked_bytes: int, source: Source) -> None:
    if is_out_of_proportion(unpacked_bytes, source):
        raise past_limit("EXPANSION", source.location)


def enforce_bytes(name: str, text_bytes: int, source: Source) -> None:
    """For a format that stores a value once and uses it many times, so that a file's size says little."""
    enforce(name, text_bytes / MB, source.location)
    enforce_proportion(text_bytes, source)
