"""Text that every database takes. PostgreSQL takes neither NUL nor half of a surrogate pair.

Text is cleaned where it enters, and is trusted from there on:

- a request's query and form, in `middleware.CleanText`; the API refuses such JSON instead
- an uploaded file's name, and what a reader says of the file, in `files.inspection`
- the STUDYID that is read from a study's data, in `builds.study_folder`
- what a build's process reports, in `builds.handover`
- the cells of a user's file that a change quotes, in `audit`
"""

import re
from typing import Any

HALF_A_PAIR = re.compile("[\ud800-\udfff]")
UNFIT_FOR_A_NAME = re.compile("[\x00-\x1f\x7f\ud800-\udfff]")


def storable(text: str, for_nul: str = "") -> str:
    """Without NUL, and with a question mark for half a character."""
    return HALF_A_PAIR.sub("?", text.replace("\x00", for_nul))


def storable_json(value: Any, for_nul: str = "") -> Any:
    """The same for every text among the values, at any depth."""
    if isinstance(value, str):
        return storable(value, for_nul)
    if isinstance(value, list):
        return [storable_json(item, for_nul) for item in value]
    if isinstance(value, dict):
        return {key: storable_json(item, for_nul) for key, item in value.items()}
    return value


def storable_name(name: str) -> str:
    """A file's name also goes into headers and ZIPs, so any control character becomes a space."""
    return UNFIT_FOR_A_NAME.sub(" ", name)
