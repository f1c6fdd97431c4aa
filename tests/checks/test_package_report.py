"""The report of a check."""

import openpyxl
import pytest

from submissions.checks.package.report import Report, write_report
from submissions.checks.package.rules import broken
from submissions.engine.findings import Findings, Location


def of_a_study(*codes):
    findings = Findings()
    for code in ("package.tags-unchecked", *codes):
        broken(code, findings)
    return findings


@pytest.mark.parametrize(
    ("findings", "answer"),
    [
        (of_a_study(), "Yes, as far as the files show."),
        (of_a_study("package.study-id"), "Yes, as far as the files show, but it has errors."),
        (of_a_study("package.no-ts"), "No."),
        (of_a_study("package.ts-elsewhere"), "Not known."),
        (Findings(), "Not judged."),
    ],
)
def test_the_verdict(findings, answer):
    assert Report(findings.all()).verdict.answer == answer


def test_a_file_that_could_not_be_read_is_never_a_yes():
    findings = of_a_study()
    findings.error("data.broken", "It is cut off.", Location("sdtm/ts.xpt"))
    verdict = Report(findings.all()).verdict
    assert verdict.answer == "Not known." and "sdtm/ts.xpt" in verdict.reason


def test_the_files_group_findings_keep_every_item_as_text_and_repeat(tmp_path):
    findings = of_a_study("package.no-ts")
    items = ["<script>", "=1+1", *map(str, range(20))]
    for number in range(15):
        broken("package.guide-program", findings, Location(f"m5/<b>{number}.pdf"), items)
    workbook, page = write_report(findings.all(), tmp_path / "first", "<i>")

    text = page.read_text(encoding="utf-8")
    assert text.count("names programs") == 1 and "And 5 more" in text
    assert "1734 (eCTD 3.2.2)" in text and "Pinnacle 21" in text
    assert not any(tag in text for tag in ("<script>", "<b>", "<i>"))
    cells = openpyxl.load_workbook(workbook)["What to explain"]["D"][1:]
    assert [cell.value for cell in cells] == items * 15
    assert {cell.data_type for cell in cells} == {"s"}
    again = write_report(reversed(findings.all()), tmp_path / "second", "<i>")
    assert [path.read_bytes() for path in again] == [workbook.read_bytes(), page.read_bytes()]
