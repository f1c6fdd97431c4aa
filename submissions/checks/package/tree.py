"""The files of a package by their paths, whether they lie in a folder, in a ZIP or in the store."""

import posixpath
from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum
from urllib.parse import unquote

from submissions.engine.runs import Source


class Tree:
    """A file's path is its source's name, with forward slashes."""

    def __init__(self, sources: Iterable[Source], empty_folders: Iterable[str] = (), above: str = ""):
        self.files = {source.name: source for source in sources}
        self.empty_folders = list(empty_folders)
        self.above = above  # the folders above its top that are submitted too, such as 0001/m5

    def in_folder(self, folder: str) -> list[Source]:
        """Not those of its subfolders."""
        return [source for path, source in self.files.items() if posixpath.dirname(path) == folder]

    def linked(self, link: str, start: Source) -> Source | None:
        """The file that a relative link in `start` leads to. Takes `../adsl.xpt` and `acrf.pdf#page=3`."""
        return self.files.get(path_of(link, start))


def path_of(link: str, start: Source) -> str:
    relative = unquote(link.partition("#")[0]).replace("\\", "/")
    return posixpath.normpath(posixpath.join(posixpath.dirname(start.name), relative))


class Standard(StrEnum):
    SDTM = "SDTM"
    ADAM = "ADaM"
    OTHER = "other"  # such as BIMO's, or legacy data


@dataclass(frozen=True)
class DataFolder:
    """A folder of transport files, which one define.xml describes."""

    path: str
    standard: Standard
    datasets: dict[str, Source]  # by the file's name in capitals, without .xpt
    define: Source | None


@dataclass(frozen=True)
class StudyTree:
    """One study's share of a tree."""

    path: str  # the folder that holds all of it; blank if that is the tree's top
    folders: list[DataFolder]
