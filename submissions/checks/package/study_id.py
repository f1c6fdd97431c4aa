"""One study id throughout a study's datasets and define.xml files."""

import posixpath
import re
from collections import Counter
from collections.abc import Collection

from submissions.checks.files import StudyIds
from submissions.checks.package.rules import broken
from submissions.checks.package.tree import Standard, StudyTree
from submissions.engine.findings import Findings, Location, Refusal, listed
from submissions.engine.runs import Source
from submissions.formats.archives import read_text_file
from submissions.formats.xml import parse_xml


def pools_studies(study: StudyTree, study_ids: StudyIds) -> bool:
    """Takes an ADSL of several studies' subjects, with no SDTM or TS beside it, whatever its folder is called."""
    if any(folder.standard == Standard.SDTM or "TS" in folder.datasets for folder in study.folders):
        return False
    subjects = [folder.datasets["ADSL"] for folder in study.folders if "ADSL" in folder.datasets]
    return any(len(study_ids.get(source.name, [])) > 1 for source in subjects)


def check_study_id(study: StudyTree, study_ids: StudyIds, findings: Findings) -> None:
    by_file = {source.name: ids for source in _standard_datasets(study) if (ids := study_ids.get(source.name))}
    counts = Counter(value for ids in by_file.values() for value in ids if value)
    if not counts:
        return
    [(usual, _)] = counts.most_common(1)
    for path, ids in by_file.items():
        _check_dataset(path.removeprefix(f"{study.path}/"), ids, usual, Location(study.path), findings)
    for folder in study.folders:
        if folder.define:
            _check_define(folder.define, usual, findings)


def _standard_datasets(study: StudyTree) -> list[Source]:
    """Legacy and miscellaneous datasets are as they were collected, so only a TS among them counts."""
    return [
        source
        for folder in study.folders
        for name, source in folder.datasets.items()
        if folder.standard != Standard.OTHER or name == "TS" or posixpath.basename(folder.path).lower() == "split"
    ]


def _check_dataset(name: str, ids: Collection[str], usual: str, at: Location, findings: Findings) -> None:
    if usual not in ids:
        broken("package.study-id", findings, at, [f"{name} has {listed(ids) or 'a blank'} where others have {usual}"])
    elif others := [value for value in ids if value != usual]:
        broken("package.study-id-pooled", findings, at, [f"{name} has {listed(others)} beside {usual}"])


def _check_define(define: Source, study_id: str, findings: Findings) -> None:
    try:
        root = parse_xml(read_text_file(define), define.location)
    except Refusal:
        return  # the rules for define.xml report it
    names = {tag: root.findtext(f"Study/GlobalVariables/{tag}", "").strip() for tag in ("StudyName", "ProtocolName")}
    if any(names.values()) and not any(_mentions(name, study_id) for name in names.values()):
        items = [f"{tag} is {name or 'blank'}" for tag, name in names.items()]
        broken("package.study-id-define", findings, define.location, [*items, f"STUDYID is {study_id}"])


def _mentions(name: str, study_id: str) -> bool:
    """Of ABC-101, takes `Study abc101 (ADaM)`; leaves ABC-1011."""
    letters = r"[\W_]*".join(re.findall(r"[^\W_]", study_id))
    return bool(re.search(rf"(?<![^\W_]){letters}(?![^\W_])", name, re.IGNORECASE))
