"""Building a package. Its files are checked where they lie, and none is copied."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from ectd.engine.options import TS_PATH, Leaf, Options, in_study, warning_key
from ectd.engine.sheet import title_of, write_sheet
from ectd.engine.trial_summary import write_simplified
from submissions.checks.package.check import check_package
from submissions.checks.package.report import write_report
from submissions.checks.package.tree import Tree
from submissions.engine.findings import Finding, Findings, Severity, by_severity
from submissions.engine.runs import Output, Progress, Result, Source, Use, part_of, quiet

UNDESCRIBED = "package.define-undescribed"
OTHER_VARIABLES = ("package.define-variable-absent", "package.define-variable-undescribed")


def build_package(
    leaves: list[Leaf], out: Path, options: Options, known: Iterable[Finding] = (), progress: Progress = quiet
) -> Result:
    """`known` is what was found while the files were gathered."""
    out.mkdir(parents=True, exist_ok=True)
    if options.start:
        leaves = [*leaves, _simplified_ts(out, options)]
    leaves = sorted(leaves, key=lambda leaf: leaf.path)
    checked = Findings()
    tree = Tree(Source(leaf.source.path, leaf.path) for leaf in leaves)
    check_package(tree, checked, part_of(progress, 0, 0.8))
    accepted = {leaf.path: leaf.accepted for leaf in leaves}
    found = [_unless_accepted(finding, accepted) for finding in checked.all()]
    if options.start:
        found = list(map(_allowing_simplified_ts, found))
    findings = by_severity([*known, *found])
    outputs = [Output(leaf.source.path, title_of(leaf), placed_at=leaf.path) for leaf in leaves]
    outputs.append(write_sheet(leaves, options.section, out, part_of(progress, 0.8, 1)))
    outputs += [
        Output(path, "The report of the check", Use.WORKING) for path in write_report(findings, out, options.study_id)
    ]
    return Result(outputs, findings)


def _simplified_ts(out: Path, options: Options) -> Leaf:
    path = in_study(TS_PATH, options.study_folder)
    write_simplified(out / path, options)
    return Leaf(Source(out / path, path), path, "TS: Trial Summary (simplified)")


def _allowing_simplified_ts(finding: Finding) -> Finding:
    """The study's define.xml was written before this TS, which must not keep the package from release."""
    if finding.code == UNDESCRIBED and finding.items == ("ts.xpt",):
        remedy = "It is the simplified TS. Describe it in define.xml, or explain it in the reviewer's guide."
    elif finding.code in OTHER_VARIABLES and all(item.startswith("TS.") for item in finding.items):
        remedy = (
            "The package has the simplified TS. Upload the ts.xpt that define.xml describes, or correct define.xml."
        )
    else:
        return finding
    return replace(finding, severity=Severity.WARNING, remedy=remedy)


def _unless_accepted(finding: Finding, accepted: dict[str, dict[str, str]]) -> Finding:
    """A released file has the same bytes here, so a warning that its approver accepted becomes a note."""
    release = accepted.get(finding.location.file, {}).get(warning_key(finding))
    if finding.severity != Severity.WARNING or not release:
        return finding
    return replace(finding, severity=Severity.NOTE, remedy=f"This was accepted with the release of {release}.")
