"""Having an aide begin on the Dataset-JSON files that will be needed. The other formats are quick, or need pandas."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from submissions.engine.aide import Aide, Pending
from submissions.engine.runs import Source
from submissions.engine.sharing import Unloaded
from submissions.formats.datasets.recognition import dataset_name, format_of

if TYPE_CHECKING:
    from submissions.formats.datasets.json_text import ReadAhead

READ_AHEAD = Unloaded("submissions.formats.datasets.json_text:read_ahead")
WORTH_READING_AHEAD = 100_000  # bytes

Begun = dict[Path, Pending["ReadAhead | None"]]


def begin_reading(files: Sequence[Source], encoding: str, aide: Aide) -> Begun:
    """The shortest first, since a build asks for its subjects before their results."""
    formats = {file: format_of(file) for file in files if _size(file) >= WORTH_READING_AHEAD}
    in_transport_files = {dataset_name(file) for file in formats if formats[file] == "XPT"}  # which are preferred
    wanted = [file for file in formats if formats[file] == "Dataset-JSON"]
    return {
        file.path: aide.start(READ_AHEAD, file, encoding)
        for file in sorted(wanted, key=_size)
        if dataset_name(file) not in in_transport_files
    }


def _size(file: Source) -> int:
    return file.path.stat().st_size
