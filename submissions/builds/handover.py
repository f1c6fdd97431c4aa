"""What a worker and its child pass to each other: the job, reports of progress, and the outcome.

The job and the outcome are files in the build's scratch folder. Progress goes by the child's standard output.
"""

import json
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any, Self

from submissions.engine.findings import Finding
from submissions.engine.runs import Job, Source, StudyFiles, Use
from submissions.storable import storable, storable_json

JOB_FILE = "job.json"
OUTCOME_FILE = "result.json"
OUTPUTS_FOLDER = "out"


@dataclass(frozen=True)
class Order:
    """A job, and the kind of deliverable whose `job.run` takes it."""

    kind: str
    job: Job

    def write(self, folder: Path) -> None:
        order = {
            "kind": self.kind,
            "inputs": [_study_as_json(study) for study in self.job.studies],
            "options": self.job.options,
            "date": self.job.date,
            "cache": str(self.job.cache),
        }
        (folder / JOB_FILE).write_text(json.dumps(order), encoding="utf-8", newline="\n")

    @classmethod
    def read(cls, folder: Path) -> Self:
        order = json.loads((folder / JOB_FILE).read_text(encoding="utf-8"))
        job = Job(
            studies=[_study_from_json(study) for study in order["inputs"]],
            options=order["options"],
            date=order["date"],
            out=folder / OUTPUTS_FOLDER,
            cache=Path(order["cache"]),
        )
        return cls(order["kind"], job)


def _study_as_json(study: StudyFiles) -> dict[str, Any]:
    files = [asdict(source) | {"path": str(source.path), "taken_for": taken_for} for taken_for, source in study.files]
    return {"details": study.details, "files": files, "study_id": study.study_id}


def _study_from_json(study: dict[str, Any]) -> StudyFiles:
    files = []
    for file in study["files"]:
        source = Source(Path(file["path"]), file["name"], file["dataset"], file["modified"], file.get("folder", ""))
        files.append((file["taken_for"], source))
    return StudyFiles(study["details"], files, study.get("study_id", ""))


@dataclass(frozen=True)
class ProgressReport:
    stage: str
    done: float  # the share of the whole build, from 0 to 1

    def as_line(self) -> str:
        return json.dumps([self.stage, self.done])

    @classmethod
    def from_line(cls, line: bytes) -> Self | None:
        """None for any other line: a library may print too."""
        try:
            printed = json.loads(line)
        except ValueError:
            return None
        match printed:
            case [str(stage), int(done) | float(done)]:
                return cls(storable(stage), done)
        return None


@dataclass(frozen=True)
class BuiltFile:
    path: str  # within the outputs' folder, with forward slashes
    title: str
    use: Use
    original: str = ""  # where the file lies, if it is an input that is handed on

    @classmethod
    def from_json(cls, output: dict[str, str]) -> Self:
        return cls(output["path"], storable(output["title"]), Use(output["use"]), output.get("original", ""))

    def as_json(self) -> dict[str, str]:
        output = {"path": self.path, "title": self.title, "use": self.use}
        return output | {"original": self.original} if self.original else output


@dataclass(frozen=True)
class Outcome:
    """How a build ended. One that is built may still have errors among its findings."""

    findings: tuple[Finding, ...]
    outputs: tuple[BuiltFile, ...] = ()
    is_built: bool = False

    def as_json(self) -> dict[str, Any]:
        return {
            "built": self.is_built,
            "outputs": [output.as_json() for output in self.outputs],
            "findings": [finding.as_dict() for finding in self.findings],
        }

    @classmethod
    def from_json(cls, outcome: dict[str, Any]) -> Self:
        # A finding may quote a broken value. Without a mark for the NUL, the value would look sound.
        findings = storable_json(outcome["findings"], for_nul="?")
        return cls(
            findings=tuple(map(Finding.from_dict, findings)),
            outputs=tuple(map(BuiltFile.from_json, outcome["outputs"])),
            is_built=outcome["built"],
        )

    @classmethod
    def read(cls, folder: Path) -> Self:
        return cls.from_json(json.loads((folder / OUTCOME_FILE).read_text(encoding="utf-8")))
