"""Files that a program reads or writes on its way, and that are no input or output of the study."""

import re

from progtoc.engine.programs.facts import file_name
from progtoc.engine.r.names import WORDS, words_in

TEXT_DATA = re.compile(r"\.(?:csv|tsv|txt|dat|xml)$", re.I)
# Under WORK, or right in a folder for temporary files: "/tmp/a.csv", but not "/tmp/study/out/a.csv".
TEMPORARY_PLACE = re.compile(
    r"\(\s*work\s*\)|SAS_work|SAS Temporary Files|(?:^|[\\/(&])(?:te?mp|scratch)(?:dir)?[).]?[\\/]+[^\\/]+$", re.I
)


def is_metadata(path: str) -> bool:
    """Takes "adam_spec.xlsx" and "sdtm_ct.csv". Leaves "specimens.csv", and a dataset's own file such as "ct.xpt"."""
    stem, _, suffix = file_name(path).rpartition(".")
    return suffix.lower() not in ("xpt", "sas7bdat") and bool(WORDS["metadata"] & set(words_in(stem)))


def is_temporary(path: str) -> bool:
    """Of text only, since a report may well be written to such a folder."""
    return bool(TEXT_DATA.search(path) and TEMPORARY_PLACE.search(path))
