"""Which of a study's datasets go into its package, and into which folder."""

import posixpath
import re
from collections.abc import Collection, Mapping

from ectd.engine.options import FOLDERS
from ectd.plan import Entry, Gap, Plan
from submissions.checks.package.tree import Standard
from submissions.engine.findings import Finding, Location, Severity, listed
from submissions.inputs import frozen_file
from submissions.models import StoredFile

FOLDER_WORDS = {"sdtm": Standard.SDTM, "tabulations": Standard.SDTM, "adam": Standard.ADAM}
SDTM_NAME = re.compile(r"[A-Z]{2}|SUPP\w+|RELREC")


def is_transport(file: StoredFile) -> bool:
    """By what was found in it at its upload; if it could not be read then, by its name."""
    return file.summary.startswith("XPT") if file.summary else file.name.lower().endswith(".xpt")


def add_datasets(plan: Plan, datasets: list[StoredFile], cited: Mapping[Standard, Collection[str]]) -> None:
    """`cited` holds the links of each standard's define.xml."""
    transports = list(filter(is_transport, datasets))
    described = {standard: {posixpath.basename(link).lower() for link in links} for standard, links in cited.items()}
    programs = {posixpath.basename(path).partition(".")[0] for path in plan.entries if "/adam/programs/" in path}
    for file in transports:
        folder = FOLDERS[_standard_of(file, described, programs)]
        split = "split" if posixpath.basename(file.folder).lower() == "split" else ""
        path = posixpath.join(folder, split, _file_name(file))
        if path not in plan.entries:
            label = file.summary.partition(", ")[2]
            plan.entries[path] = Entry(frozen_file(file), file.size, ": ".join(filter(None, [file.dataset, label])))
        elif plan.entries[path].file.sha256 != file.sha256:
            plan.gaps.append(_same_place(file, plan.entries[path]))
    if others := sorted({file.dataset for file in datasets} - {file.dataset for file in transports}):
        message = f"These datasets are not given as transport files, so the package lacks them: {listed(others)}."
        remedy = "Upload each as a version 5 .xpt file, or leave it out in the package's options."
        finding = Finding("ectd.not-transport", Severity.WARNING, message, remedy=remedy, items=tuple(others))
        plan.gaps.append(Gap(finding, plan.study.get_absolute_url()))


def _file_name(file: StoredFile) -> str:
    return f"{file.dataset.lower().replace('/', '-')}.xpt"


def _standard_of(file: StoredFile, described: Mapping[Standard, set[str]], programs: set[str]) -> Standard:
    """By the one define.xml that describes it, or else its folder in the upload, or else as the program contents link.

    Takes adsl.xpt, adam/efficacy.xpt, and efficacy.xpt with a program of that name for ADaM. Leaves dm.xpt to SDTM.
    """
    describing = [standard for standard, names in described.items() if _file_name(file) in names]
    if len(describing) == 1:
        return describing[0]
    for folder in reversed(file.folder.lower().split("/")):
        named = {FOLDER_WORDS[word] for word in re.findall(r"[a-z]+", folder) if word in FOLDER_WORDS}
        if len(named) == 1:
            return named.pop()
    is_made = file.dataset.lower() in programs and not SDTM_NAME.fullmatch(file.dataset)
    return Standard.ADAM if file.dataset.startswith("AD") or is_made else Standard.SDTM


def _same_place(file: StoredFile, placed: Entry) -> Gap:
    message = f"It differs from {placed.file.name}, and both would be the package's {_file_name(file)}."
    finding = Finding("ectd.same-place", Severity.ERROR, message, Location(file.name), "Remove one from the study.")
    return Gap(finding, file.get_absolute_url())
