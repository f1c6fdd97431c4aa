"""A folder's define.xml against the files that it describes and cites."""

from submissions.checks.package.define_documents import check_documents
from submissions.checks.package.define_leaves import check_leaves
from submissions.checks.package.rules import broken
from submissions.checks.package.tree import DataFolder, Tree
from submissions.engine.findings import Findings, Refusal
from submissions.formats.define.reading import read_define_xml


def check_define(folder: DataFolder, tree: Tree, findings: Findings) -> None:
    """A folder without a define.xml is left to the rejection rules."""
    from submissions.checks.package.define_datasets import check_datasets  # pandas takes a while to load

    source = folder.define
    if source is None:
        return
    try:
        define = read_define_xml(source)
    except Refusal as refusal:
        reason = refusal.finding.message.removesuffix(".")
        broken("package.define-unreadable", findings, refusal.finding.location, [reason])
        return
    if define.undefined:
        broken("package.define-undefined", findings, source.location, define.undefined)
    check_leaves(define, source, tree, findings)
    check_datasets(define, source, folder, tree, findings)
    check_documents(define, source, tree, findings)
