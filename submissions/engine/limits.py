"""How much input is accepted. The environment variable MODULE5_MAX_<NAME> changes a limit."""

import os

from submissions.engine.findings import Location, Refusal

DEFAULTS = {
    "UPLOAD_MB": (10_000, "MB in one upload"),
    "ZIP_MB": (50_000, "MB unpacked from one archive"),
    "ZIP_ENTRIES": (50_000, "files in one archive"),
    "SHEET_CELLS": (5_000_000, "cells in one workbook"),
    "DATASET_CELLS": (500_000_000, "values (records times variables) in one dataset"),
    "DATASET_MB": (4_000, "MB of text in one CSV or Dataset-JSON file"),
    "TEXT_MB": (1_000, "MB in one log, program, RTF or text listing"),
    "PDF_PAGES": (200_000, "pages in one PDF"),
    "CONDITION_DEPTH": (50, "levels of nesting in a condition"),
    "CONVERSION_SECONDS": (600, "seconds for converting one document"),
    "BUILD_MINUTES": (240, "minutes for one build"),
    "BUILD_MEMORY_MB": (16_000, "MB of memory for one build"),
    "REQUESTS_PER_MINUTE": (1_200, "requests in a minute"),
}


def limit(name: str) -> int:
    return int(os.environ.get(f"MODULE5_MAX_{name}", DEFAULTS[name][0]))


def past_limit(name: str, at: Location) -> Refusal:
    return Refusal(
        "input.too-large",
        f"This goes past the limit of {limit(name):,} {DEFAULTS[name][1]}.",
        at,
        f"Make it smaller, or have the administrator raise MODULE5_MAX_{name}.",
    )


def enforce(name: str, amount: float, at: Location) -> None:
    if amount > limit(name):
        raise past_limit(name, at)
