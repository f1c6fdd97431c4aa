"""A study's current files and options as plain data, and the engine's study that a reader makes of them."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import lru_cache
from typing import TYPE_CHECKING, Any, TypeVar

from bimo.engine.spec.sheets import Spec
from submissions.engine.findings import Findings
from submissions.engine.runs import Source
from submissions.readers.pool import read_apart

if TYPE_CHECKING:
    from bimo.engine.study.model import Study
    from submissions.formats.datasets.library import Library

Read = TypeVar("Read")


@dataclass(frozen=True)
class StudyNow:
    """The web process calls `read`. The other methods are for the function that it names."""

    key: str
    name: str
    details: dict[str, str]
    datasets: tuple[Source, ...]
    spec_files: tuple[Source, ...]
    list_of_tables: str  # its name, if one is among them
    layout: Source | str  # or an edition
    encoding: str

    def read(self, function: Callable[..., Read], *arguments: Any) -> Read:
        """`function(self, *arguments)`, in the reader that is likeliest to hold the study's datasets."""
        return read_apart(function, self, *arguments, key=self.key)

    def spec(self, findings: Findings) -> Spec:
        from bimo.engine.spec.workbook import read_spec

        return read_spec(list(self.spec_files), findings, self.encoding)

    @contextmanager
    def as_one(self, spec: Spec, findings: Findings) -> Iterator["Study"]:
        """All the data as one study. Raises Refusal until it has subjects."""
        from bimo.engine.spec.layouts import read_layout
        from bimo.engine.study.model import Study
        from bimo.engine.study.study_data import StudyData

        layout = read_layout(self.layout, Findings())
        with self._library(findings) as library:
            yield Study(StudyData(library), spec, layout, self.name, self.details)

    @contextmanager
    def parted(self, spec: Spec, findings: Findings) -> Iterator[list["Study"]]:
        """Each study that the data holds, as a build would part them."""
        from bimo.engine.spec.layouts import read_layout
        from bimo.engine.study.loading import studies_in

        layout = read_layout(self.layout, Findings())
        with self._library(findings) as library:
            yield studies_in(library, spec, layout, self.name, self.details)

    @contextmanager
    def _library(self, findings: Findings) -> Iterator["Library"]:
        library, lock = _kept_library(self.datasets, self.encoding)
        with lock:
            library.findings = findings
            yield library


@lru_cache(maxsize=2)
def _kept_library(sources: tuple[Source, ...], encoding: str) -> tuple["Library", threading.RLock]:
    """Datasets stay in memory between requests."""
    from submissions.formats.datasets.library import Library

    return Library(sources, Findings(), encoding), threading.RLock()
