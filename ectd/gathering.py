"""Laying out a study's package from its releases and its files, as they are now."""

import posixpath
import re
from collections.abc import Callable

from django.db.models import Q

from ectd import uses
from ectd.citations import citations_of
from ectd.datasets import add_datasets
from ectd.engine.options import FOLDERS, TS_PATH
from ectd.engine.sheet import ADAM_GUIDE, SDTM_GUIDE
from ectd.plan import Entry, Gap, Plan
from ectd.releases import add_releases
from submissions.checks.package.tree import Standard
from submissions.engine.findings import Finding, Severity, listed
from submissions.inputs import current_files, frozen_file
from submissions.kinds.declarations import kinds
from submissions.kinds.recognition import DATASET
from submissions.models import StoredFile, Study

KEY = "ectd"
GUIDE_NAMES = {Standard.SDTM: "csdrg.pdf", Standard.ADAM: "adrg.pdf"}
GUIDE_TAGS = {Standard.SDTM: SDTM_GUIDE, Standard.ADAM: ADAM_GUIDE}
SUBJECTS = {Standard.SDTM: "dm.xpt", Standard.ADAM: "adsl.xpt"}


def plan_of(study: Study) -> Plan:
    plan = Plan(study)
    deliverables = list(study.deliverables.filter(pool_name="", kind__in=kinds()).select_related("released"))
    add_releases(plan, [deliverable for deliverable in deliverables if deliverable.kind != KEY])
    options = {deliverable.kind: deliverable.options for deliverable in deliverables}.get(KEY, {})
    left_out = re.findall(r"\w+", options.get("left_out", "").upper())
    keys = [DATASET.key, uses.SDTM_DEFINE, uses.ADAM_DEFINE.key, uses.SDTM_GUIDE.key, uses.ADAM_GUIDE.key]
    files = current_files(study, "", *keys)
    defines, guides = defines_among(files), guides_among(files)
    datasets = [file for file in files if file.taken_for == DATASET.key and file.dataset not in left_out]
    add_datasets(plan, datasets, {standard: citations_of(define).links for standard, define in defines.items()})
    for standard in FOLDERS:
        _note_what_lacks(plan, standard, standard in defines, standard in guides)
    for standard, guide in guides.items():
        _add_guide(plan, standard, guide, defines.get(standard))
    for standard, define in defines.items():
        plan.entries[f"{FOLDERS[standard]}/define.xml"] = _entry(define, f"{standard} data definition")
    if TS_PATH not in plan.entries:
        plan.start = study.settings.get(KEY, {}).get("start", "")
    for standard, define in defines.items():
        _add_cited(plan, standard, define)
    return plan


def defines_among(files: list[StoredFile]) -> dict[Standard, StoredFile]:
    found = {
        Standard.SDTM: _taken_for(uses.SDTM_DEFINE, files, lambda file: False),
        Standard.ADAM: _taken_for(uses.ADAM_DEFINE.key, files, _is_adam_define),
    }
    return {standard: file for standard, file in found.items() if file}


def guides_among(files: list[StoredFile]) -> dict[Standard, StoredFile]:
    found = {
        Standard.SDTM: _taken_for(uses.SDTM_GUIDE.key, files, lambda file: uses.SDTM_GUIDE_NAME.search(file.name)),
        Standard.ADAM: _taken_for(uses.ADAM_GUIDE.key, files, lambda file: uses.ADAM_GUIDE_NAME.search(file.name)),
    }
    return {standard: file for standard, file in found.items() if file}


def _is_adam_define(file: StoredFile) -> bool:
    return file.name.lower().endswith(".xml") and citations_of(file).is_adam


def _taken_for(key: str, files: list[StoredFile], fits: Callable[[StoredFile], object]) -> StoredFile | None:
    """Or else one that fits and was stored with no use, before this one existed."""
    taken = [file for file in files if file.taken_for == key]
    candidates = taken or [file for file in files if not file.taken_for and not file.is_corrected and fits(file)]
    return candidates[-1] if candidates else None


def _entry(file: StoredFile, title: str = "", tag: str = "") -> Entry:
    return Entry(frozen_file(file), file.size, title, tag)


def _add_guide(plan: Plan, standard: Standard, guide: StoredFile, define: StoredFile | None) -> None:
    """Under its usual name, unless the define.xml cites it by the one that it was uploaded with."""
    links = citations_of(define).links if define else ()
    name = next((link for link in links if link.lower() == guide.plain_name.lower()), GUIDE_NAMES[standard])
    plan.entries[f"{FOLDERS[standard]}/{name}"] = _entry(guide, f"{standard} reviewer's guide", GUIDE_TAGS[standard])


def _add_cited(plan: Plan, standard: Standard, define: StoredFile) -> None:
    """Its stylesheet and documents, whatever else they are taken for. A released file keeps its place."""
    absent = []
    for link in citations_of(define).links:
        path = posixpath.normpath(posixpath.join(FOLDERS[standard], link))
        if path in plan.entries or path == TS_PATH:  # the page asks for TS by itself
            continue
        is_document = path.startswith("m5/") and not path.lower().endswith(".xpt")
        file = _named(posixpath.basename(path), define) if is_document else None
        if file:
            plan.entries[path] = _entry(file)
        else:
            absent.append(link)
    if absent:
        message = f"The {standard} define.xml cites files that the package lacks: {listed(absent)}."
        severity = Severity.WARNING if all(link.lower().endswith(".xsl") for link in absent) else Severity.ERROR
        remedy = "Upload them under those names. An acrf.pdf or a program comes with its release."
        _note(plan, Finding("ectd.lacks", severity, message, remedy=remedy))


def _named(name: str, define: StoredFile) -> StoredFile | None:
    """Of several, the one that was uploaded beside the define.xml, or else the latest."""
    in_use = define.study.files.filter(state=StoredFile.State.CURRENT).exclude(taken_for="", is_corrected=True)
    namesakes = in_use.filter(Q(name__iexact=name) | Q(name__iendswith=f"/{name}"))
    return max(namesakes, key=lambda file: (file.folder == define.folder, file.pk), default=None)


def _note_what_lacks(plan: Plan, standard: Standard, has_define: bool, has_guide: bool) -> None:
    folder = FOLDERS[standard]
    if not any(path.startswith(folder) and path.endswith(".xpt") for path in plan.entries):
        message = f"There are no {standard} transport files."
        finding = Finding("ectd.lacks", Severity.WARNING, message, remedy="Upload them, if the study has any.")
        plan.gaps.append(Gap(finding, plan.study.get_absolute_url()))
        return
    needed = {SUBJECTS[standard]: f"{folder}/{SUBJECTS[standard]}" in plan.entries, "define.xml": has_define}
    for name, is_there in needed.items():
        if not is_there:
            _note(plan, Finding("ectd.lacks", Severity.ERROR, f"{standard} has no {name}.", remedy="Upload it."))
    if not has_guide:
        message = f"{standard} has no reviewer's guide."
        finding = Finding("ectd.lacks", Severity.WARNING, message, remedy=f"Upload {GUIDE_NAMES[standard]}.")
        plan.gaps.append(Gap(finding, plan.study.get_absolute_url()))


def _note(plan: Plan, finding: Finding) -> None:
    """For the page alone: a build's check says the same in its own words."""
    plan.gaps.append(Gap(finding, plan.study.get_absolute_url(), is_for_build=False))
