"""A study's datasets by name, each read when it is first asked for."""

import filecmp
import re
from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from submissions.engine.findings import Findings, Refusal
from submissions.engine.runs import Source
from submissions.engine.text import did_you_mean
from submissions.formats.datasets.ahead import Begun
from submissions.formats.datasets.model import Dataset
from submissions.formats.datasets.reader import READERS, dataset_name, format_of, read_dataset


class Size(NamedTuple):
    """Of a dataset that has been read."""

    file: str
    records: int
    variables: int


class Library:
    def __init__(self, sources: Iterable[Source], findings: Findings, encoding: str = "", begun: Begun | None = None):
        self.findings = findings
        self.encoding = encoding
        self._begun = {} if begun is None else begun  # each is taken out when it is used
        self._read: dict[str, Dataset | Refusal] = {}
        self._sources: dict[str, list[Source]] = defaultdict(list)
        for source in sources:
            self._sources[dataset_name(source)].append(source)
        self.row_counts: dict[str, Size] = {}

    @property
    def names(self) -> list[str]:
        return sorted(self._sources)

    def __contains__(self, name: str) -> bool:
        return name.upper() in self._sources

    def adopt(self, standard_names: Iterable[str]) -> None:
        """Let `adsl_final.xpt` stand for ADSL where nothing else does."""
        for name in standard_names:
            alike = [other for other in self.names if name in other.split("_") and "SUPP" not in other]
            if name not in self and len(alike) == 1:
                self._sources[name] = self._sources.pop(alike[0])
                at = self._sources[name][0].location
                remedy = "If that is wrong, rename the file."
                self.findings.warning("data.name-guessed", f"The file is taken to be {name}.", at, remedy)

    def parts_of(self, domain: str) -> list[str]:
        """The datasets that an SDTM domain is split into, as LB is into LBCH and LBHE."""
        if len(domain) != 2:
            return []
        parts = []
        for name in self.names:
            if re.fullmatch(rf"{re.escape(domain)}_?\w{{1,2}}", name):
                part = self.get(name)
                if part is None or part.has(f"{domain}SEQ"):  # a broken file may be a part too
                    parts.append(name)
        return parts

    def __getitem__(self, name: str) -> Dataset:
        name = name.upper()
        if name not in self:
            remedy = did_you_mean(name, self.names, "Add it to the study's data.")
            raise Refusal("spec.unknown-dataset", f"The study has no dataset {name}.", remedy=remedy)
        if name not in self._read:
            try:
                self._read[name] = self._load(name)
            except Refusal as refusal:
                self._read[name] = refusal
        found = self._read[name]
        if isinstance(found, Refusal):
            raise found
        return found

    def get(self, name: str) -> Dataset | None:
        """The dataset if it is there and whole. A broken one becomes an error finding."""
        if name in self:
            with self.findings.carry_on():
                return self[name]
        return None

    def _load(self, name: str) -> Dataset:
        order = [*READERS, ""]
        used, *others = sorted(
            self._sources[name], key=lambda file: (order.index(format_of(file)), file.name.count("/"), file.name)
        )
        for other in others:
            if format_of(other) == format_of(used) and not filecmp.cmp(used.path, other.path, shallow=False):
                message = f"{name} comes in files that differ. This one was used, and not"
                self.findings.error("data.two-files", message, used.location, "Remove one.", [other.name])
            else:
                message = f"{name} comes in more than one file. This one was used, and not"
                self.findings.note("data.two-formats", message, used.location, items=[other.name])
        ahead = self._begun.pop(used.path).result() if used.path in self._begun else None
        dataset = read_dataset(used, self.findings, self.encoding, ahead)
        dataset.name = name
        self.row_counts[name] = Size(used.name, len(dataset), len(dataset.types))
        return dataset
