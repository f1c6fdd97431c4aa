"""Whether FDA would receive a package, as far as its files can tell."""

from dataclasses import dataclass

from submissions.checks.package.rules import RULES
from submissions.checks.rules import RULES as FILE_RULES
from submissions.engine.findings import Finding, Severity, listed

STUDY_CHECKED = "package.tags-unchecked"  # the note that every check of a study leaves
PART_OF_A_STUDY = "package.ts-elsewhere"
BACKBONE = (
    "Only the publisher's backbone decides whether datasets and define files carry the right tags "
    "(1735 in eCTD 3.2.2, 517 in eCTD 4.0), whether every file is in a study tagging file (1789 in eCTD 3.2.2), "
    "and which section a study stands in. The rejection criteria used here are FDA's 2019 edition."
)


@dataclass(frozen=True)
class Verdict:
    tone: str  # error, warning or success
    answer: str
    reason: str
    backbone: str = BACKBONE


def verdict_of(findings: list[Finding]) -> Verdict:
    codes = {finding.code for finding in findings}
    unread = sorted({finding.location.file or "the files given" for finding in findings if _is_unread(finding)})
    not_read = f"The check could not read {listed(unread)}." if unread else ""
    if any(RULES[code].rejects for code in codes & RULES.keys()):
        return Verdict("error", "No.", f"{not_read} It breaks FDA's technical rejection criteria:".strip())
    if unread:
        return Verdict("warning", "Not known.", f"{not_read} Put that right, and check again.")
    if PART_OF_A_STUDY in codes:
        return Verdict("warning", "Not known.", "Only a part of the study was checked. Check its whole folder or ZIP.")
    if STUDY_CHECKED not in codes:
        reason = "No study's SDTM or ADaM datasets were checked as a package. Check the study's whole folder or ZIP."
        return Verdict("warning", "Not judged.", reason)
    reason = "No rejection criterion that can be checked without the backbone is broken."
    if any(finding.severity == Severity.ERROR for finding in findings):
        return Verdict("warning", "Yes, as far as the files show, but it has errors.", reason)
    return Verdict("success", "Yes, as far as the files show.", reason)


def _is_unread(finding: Finding) -> bool:
    """An error that is no rule's is a reader's refusal."""
    is_a_rule = finding.code in RULES or finding.code in FILE_RULES
    return "unreadable" in finding.code or (finding.severity == Severity.ERROR and not is_a_rule)
