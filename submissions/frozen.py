"""A build's inputs, as they were when it was started. `Build.inputs` holds their JSON form."""

import hashlib
import json
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass
from typing import Any, Self

from submissions.engine.findings import Finding

RELEASED = "released"  # what a released output is taken for. Its `id` is then an output's


@dataclass(frozen=True)
class FrozenFile:
    id: int
    name: str
    folder: str
    version: int
    sha256: str
    taken_for: str
    dataset: str
    modified: float | None  # seconds since 1970, where known

    @property
    def is_released(self) -> bool:
        return self.taken_for == RELEASED


@dataclass(frozen=True)
class FrozenStudy:
    """One study's share of a build. The first release stored its name, details and files only."""

    name: str
    details: dict[str, Any]  # the JSON form of the `Details` in the kind's job.py
    files: tuple[FrozenFile, ...]
    id: int | None = None
    study_id: str | None = None  # STUDYID. Blank if the data gave none, and None if it was not looked for
    findings: tuple[Finding, ...] = ()  # known before the build ran

    @classmethod
    def from_json(cls, stored: Mapping[str, Any]) -> Self:
        return cls(
            name=stored["name"],
            details=stored["details"],
            files=tuple(FrozenFile(**file) for file in stored["files"]),
            id=stored.get("id"),
            study_id=stored.get("study_id"),
            findings=tuple(map(Finding.from_dict, stored.get("findings", []))),
        )

    def as_json(self) -> dict[str, Any]:
        stored = {
            "id": self.id,
            "name": self.name,
            "details": self.details,
            "files": [asdict(file) for file in self.files],
        }
        if self.study_id is not None:
            stored["study_id"] = self.study_id
            stored["findings"] = [finding.as_dict() for finding in self.findings]
        return stored


def fingerprint_of(studies: Iterable[FrozenStudy], options: Mapping[str, Any]) -> str:
    """By content, so that putting an earlier file back makes its build up to date again.

    Any change to what is hashed here puts every stored build out of date.
    """
    content = []
    for study in studies:
        files = sorted((file.name, file.sha256, file.taken_for, file.dataset) for file in study.files)
        content.append((study.details, files))
    return hashlib.sha256(json.dumps([content, options], sort_keys=True).encode()).hexdigest()
