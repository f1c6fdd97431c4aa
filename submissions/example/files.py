"""Writing the synthetic study: its datasets, and each kind's own inputs."""

from datetime import datetime
from pathlib import Path

from submissions.example.datasets import datasets_of
from submissions.example.designs import DESIGNS
from submissions.example.study import ExampleStudy, invent_study
from submissions.formats.datasets.xport import write_xport
from submissions.kinds.packages import kind_module, kind_names

LOCKED = datetime(2025, 9, 1)


def write_example(
    folder: Path, sites: int = 12, subjects: int | None = None, seed: int = 5, design: str = "parallel"
) -> ExampleStudy:
    study = invent_study(sites, subjects or 15 * sites, seed, DESIGNS[design])
    for dataset in datasets_of(study):
        standard = "adam" if dataset.name.startswith("AD") else "sdtm"
        write_xport(dataset, folder / "data" / standard / f"{dataset.name.lower()}.xpt", LOCKED)
    for name in kind_names():
        kind_module(name, "example").write(study, folder)
    return study
