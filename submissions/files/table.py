"""The overview's table of files: grouped by what they are taken for, filtered and sorted."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

from django.core.paginator import Page, Paginator
from django.http import QueryDict

from submissions.engine.text import natural
from submissions.files.versions import label_of
from submissions.kinds.declarations import file_uses
from submissions.models import StoredFile

FILES_PER_PAGE = 100
FIRST_OF_A_GROUP = 5  # shown beside the other groups
FEW = 20  # files, which are all shown
UNUSED = "unused"  # the key of the files that are taken for nothing
SORTS: dict[str, Callable[[StoredFile], Any]] = {
    "name": lambda file: natural(file.name),
    "rows": lambda file: file.rows or 0,
    "size": lambda file: file.size,
    "version": lambda file: file.version,
    "uploaded": lambda file: file.uploaded,
}


class Heading(NamedTuple):
    label: str
    sort: str = ""  # what a click on it asks for
    direction: str = ""  # as aria-sort has it, if the files are sorted by it
    is_number: bool = False


@dataclass(frozen=True)
class Group:
    key: str
    files: list[StoredFile]
    shown: "list[StoredFile] | Page[StoredFile]"

    @property
    def label(self) -> str:
        return label_of(self.key)

    @property
    def size(self) -> int:
        return sum(file.size for file in self.files)

    @property
    def unreadable_count(self) -> int:
        return len([file for file in self.files if file.problem])


def group_of(file: StoredFile) -> str:
    return file.taken_for if file.taken_for in file_uses() else UNUSED


def matching(files: list[StoredFile], words: str) -> list[StoredFile]:
    """Those with each of the words in their folder, name, use or content."""
    wanted = words.casefold().split()

    def matches(file: StoredFile) -> bool:
        told = f"{file.path} {file.name} {label_of(file.taken_for)} {file.dataset} {file.summary} {file.problem}"
        return all(word in told.casefold() for word in wanted)

    return list(filter(matches, files)) if wanted else files


def file_table(files: list[StoredFile], asked: QueryDict) -> dict[str, Any]:
    """The first few of every group, or a page of the one that is asked for."""
    found = _sorted(matching(files, asked.get("q", "")), asked.get("sort", ""))
    by_use = _by_use(found)
    most = FEW if len(found) <= FEW else FIRST_OF_A_GROUP
    groups = [Group(key, of_use, of_use[:most]) for key, of_use in by_use.items()]
    use = asked.get("use", "")
    page = Paginator(by_use.get(use, found), FILES_PER_PAGE).get_page(asked.get("page"))
    opened = Group(use, by_use[use], page) if use in by_use else None
    return {
        "files": page,
        "file_groups": groups,
        "opened_group": opened,
        "shown_groups": [opened] if opened else groups,
        "file_headings": _headings(asked.get("sort", "")),
        "found_count": len(found),
    }


def _sorted(files: list[StoredFile], sort: str) -> list[StoredFile]:
    """Unless an order is asked for, files with a problem come first, since they need someone."""
    by_name = sorted(files, key=SORTS["name"])
    key = SORTS.get(sort.removeprefix("-"))
    if key is None:
        return sorted(by_name, key=lambda file: not file.problem)
    return sorted(by_name, key=key, reverse=sort.startswith("-"))


def _by_use(files: list[StoredFile]) -> dict[str, list[StoredFile]]:
    by_use = defaultdict(list)
    for file in files:
        by_use[group_of(file)].append(file)
    order = [UNUSED, "dataset", *sorted(file_uses(), key=lambda key: label_of(key).casefold())]
    return {key: by_use[key] for key in order if key in by_use}


def _headings(sort: str) -> list[Heading]:
    def sortable(label: str, is_number: bool = True) -> Heading:
        key = "name" if label == "File" else label.lower()
        direction = {key: "ascending", f"-{key}": "descending"}.get(sort, "")
        first, second = (f"-{key}", key) if is_number else (key, f"-{key}")  # the largest or the latest first
        return Heading(label, second if sort == first else first, direction, is_number)

    return [
        sortable("File", is_number=False),
        Heading("Content"),
        sortable("Rows"),
        Heading("Columns", is_number=True),
        *map(sortable, ["Size", "Version", "Uploaded"]),
    ]
