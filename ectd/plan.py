"""What a study's package would hold now, and what it would lack."""

from dataclasses import asdict, dataclass, field
from typing import NamedTuple

from ectd.job import Details
from submissions.engine.findings import Finding
from submissions.frozen import FrozenFile, FrozenStudy
from submissions.models import Study


@dataclass(frozen=True)
class Entry:
    file: FrozenFile
    size: int
    title: str = ""
    tag: str = ""
    release: str = ""  # that it comes from; blank for an upload
    accepted: dict[str, str] = field(default_factory=dict)


class Gap(NamedTuple):
    finding: Finding
    url: str  # where it is mended
    is_for_build: bool = True  # false if the build's check finds it too


@dataclass
class Plan:
    study: Study
    entries: dict[str, Entry] = field(default_factory=dict)  # by path, which holds STUDY
    gaps: list[Gap] = field(default_factory=list)
    releases: dict[str, str] = field(default_factory=dict)
    printed_folders: dict[str, str] = field(default_factory=dict)
    start: str = ""  # for a simplified TS

    def frozen(self) -> FrozenStudy:
        leaves = [
            {
                "source": entry.file.name,
                "path": path,
                "title": entry.title,
                "tag": entry.tag,
                "accepted": entry.accepted,
            }
            for path, entry in sorted(self.entries.items())
        ]
        details = Details(
            study=self.study.name,
            start=self.start,
            releases=self.releases,
            printed_folders=self.printed_folders,
            leaves=leaves,
            gaps=[gap.finding.as_dict() for gap in self.gaps if gap.is_for_build],
        )
        files = tuple(dict.fromkeys(entry.file for entry in self.entries.values()))
        return FrozenStudy(id=self.study.pk, name=self.study.name, details=asdict(details), files=files)
