"""What goes into an engine and what comes out."""

import errno
import gc
from collections.abc import Callable
from dataclasses import dataclass, field
from enum import StrEnum
from pathlib import Path
from typing import Any

from submissions.engine.findings import Finding, Location, Severity
from submissions.engine.operating_system import is_path_too_long

# Called with the name of the stage and the share of the whole run that is done, from 0 to 1.
Progress = Callable[[str, float], None]


def quiet(stage: str, done: float) -> None:
    """The progress callback of a caller who does not watch."""


def collect_rarely() -> None:
    """For a process that runs one build: it makes millions of objects and hardly a cycle."""
    gc.set_threshold(1_000_000, 20, 100)  # loading the libraries alone makes a quarter of a million


def part_of(progress: Progress, start: float, end: float) -> Progress:
    return lambda stage, done: progress(stage, start + (end - start) * done)


@dataclass(frozen=True)
class Source:
    """An input file. `name` is what its owner calls it, which a stored file's path does not tell."""

    path: Path
    name: str
    dataset: str = ""
    modified: float | None = None  # seconds since 1970, where known
    folder: str = ""  # that a stored file was uploaded from

    @classmethod
    def of(cls, path: "Path | str | Source") -> "Source":
        return path if isinstance(path, Source) else cls(Path(path), Path(path).name)

    @property
    def location(self) -> Location:
        return Location(self.name)


File = Path | str | Source


class Use(StrEnum):
    MAIN = "main"  # offered on the dashboard
    PACKAGE = "package"  # goes to FDA with the main outputs
    WORKING = "working"  # for the team
    PAGE = "page"  # feeds the pages that explain a build


@dataclass(frozen=True)
class Output:
    path: Path
    title: str
    use: Use = Use.PACKAGE
    placed_at: str = ""  # for an input that is handed on as it is, with no copy: its path among the outputs
    is_drawn: bool = False  # every page is of Module5's own layout, so the file check may sample them
    is_checked: bool = False  # by the stage that wrote it


@dataclass
class Result:
    outputs: list[Output] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)

    @property
    def has_errors(self) -> bool:
        return any(found.severity == Severity.ERROR for found in self.findings)


@dataclass(frozen=True)
class StudyFiles:
    """One study's share of a build, as the web application froze it."""

    details: dict[str, Any]  # the fields of the `Details` in the kind's job.py
    files: list[tuple[str, Source]]  # each with what it was taken for, oldest first
    study_id: str = ""  # STUDYID, where the data gives one

    def all(self, *taken_for: str) -> list[Source]:
        return [source for use, source in self.files if use in taken_for]

    def one(self, taken_for: str) -> Source | None:
        return next(reversed(self.all(taken_for)), None)


@dataclass(frozen=True)
class Job:
    """What a kind's `job.run` is given."""

    studies: list[StudyFiles]
    options: dict[str, Any]  # the fields of the `Choices` in the kind's job.py
    date: str  # that the outputs carry, as yyyy-mm-dd
    out: Path
    cache: Path


class Outage(Exception):
    """A service that Module5 rests on cannot be used. It is no Refusal, which would be held against the input."""

    def __init__(self, finding: Finding):
        super().__init__(finding)
        self.finding = finding


def failure(error: BaseException) -> Finding:
    """What to tell the user of an exception that no input explains."""
    if isinstance(error, Outage):
        return error.finding
    if _is_disk_full(error):
        return Finding(
            "build.disk-full", Severity.ERROR, "The disk is full.", remedy="Free some space, then build again."
        )
    if isinstance(error, MemoryError):
        return Finding(
            "build.memory", Severity.ERROR, "The build ran out of memory.", remedy="Run it on a larger machine."
        )
    if isinstance(error, OSError) and is_path_too_long(error):
        message = "The path is longer than Windows allows."
        remedy = "Use a folder with a shorter path, or have long paths turned on in Windows."
        return Finding("build.long-path", Severity.ERROR, message, Location(str(error.filename)), remedy)
    if isinstance(error, PermissionError):
        message = "A file or folder may not be opened."
        remedy = "Check its permissions, and close it if it is open in another program."
        return Finding("build.permission", Severity.ERROR, message, Location(str(error.filename or "")), remedy)
    message = f"The build stopped on a fault in Module5 ({type(error).__name__}). Your files are unharmed."
    return Finding(
        "build.fault", Severity.ERROR, message, remedy="Try again. If it happens again, report it with the log."
    )


def _is_disk_full(error: BaseException) -> bool:
    if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        return True
    # With no room for its log's index, SQLite says only "disk I/O error", even to a reader.
    if getattr(error.__cause__ or error, "sqlite_errorname", "") == "SQLITE_IOERR_SHMSIZE":
        return True
    # SQLite and the libraries written in C have exceptions of their own.
    wordings = ("No space left", "not enough space on the disk", "File too large", "disk is full")
    return any(words in str(error) for words in wordings)
