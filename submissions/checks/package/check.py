"""Checking a whole tree: every file, and then the files together."""

from dataclasses import replace

from submissions.checks.files import StudyIds, check_and_identify
from submissions.checks.package.define import check_define
from submissions.checks.package.guides import check_guides
from submissions.checks.package.links import check_links
from submissions.checks.package.paths import check_paths, check_plain_names
from submissions.checks.package.rejection import check_rejection
from submissions.checks.package.rules import broken
from submissions.checks.package.studies import is_bimo, is_integrated, studies_in
from submissions.checks.package.study_id import check_study_id, pools_studies
from submissions.checks.package.tree import StudyTree, Tree
from submissions.engine.findings import Findings
from submissions.engine.runs import Progress, part_of, quiet

FILES_SHARE = 0.8  # of the time


def check_package(tree: Tree, findings: Findings, progress: Progress = quiet) -> None:
    """A tree that holds no study gets only the rules for files and for links."""
    study_ids = check_and_identify(list(tree.files.values()), findings, part_of(progress, 0, FILES_SHARE))
    progress("Following links", FILES_SHARE)
    if len(tree.files) > 1:
        check_links(tree, findings)
    studies = studies_in(tree)
    if not studies:
        check_plain_names(tree, findings)
        return
    check_paths(tree, findings)
    broken("package.tags-unchecked", findings)
    of_studies = part_of(progress, FILES_SHARE, 1)
    for done, study in enumerate(studies):
        of_studies(f"Checking {study.path or 'the study'} as a whole", done / len(studies))
        _check_study(study, tree, study_ids, findings)


def _check_study(study: StudyTree, tree: Tree, study_ids: StudyIds, findings: Findings) -> None:
    is_pooled = pools_studies(study, study_ids)
    exempt = [folder for folder in study.folders if is_pooled or is_bimo(folder) or is_integrated(folder)]
    if exempt:
        broken("package.exempt", findings, items=[folder.path or "the top folder" for folder in exempt])
    bound = replace(study, folders=[folder for folder in study.folders if folder not in exempt])
    if bound.folders:
        check_rejection(bound, findings)
        check_study_id(bound, study_ids, findings)
    for folder in study.folders:
        with findings.carry_on():
            check_define(folder, tree, findings)
    with findings.carry_on():
        check_guides(study, tree, findings)
