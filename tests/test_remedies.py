"""Every code of the manual has a place, and its remedy suits those who read it."""

import ast
import json
import re

import pytest

from submissions.checks.package.rules import RULES as PACKAGE_RULES
from submissions.checks.rules import RULES
from submissions.engine.findings import Finding, Severity
from submissions.engine.remedies import CORE, declared_by, in_browser, mend_of, on_command_line
from submissions.kinds.packages import kind_names
from tests.conftest import ROOT
from tests.helpers import module5, saved_findings, with_code

SECTIONS = {"BIMO": "bimo", "Annotated CRF": "acrf", "Combined TLFs": "tlf", "Program contents": "progtoc"}
FLAG = re.compile(r"(?<![\w-])--[a-z]|`module5 ")
OF_A_WORKBOOK = re.compile(r"Programming Note|spec's \w+ sheet|titles sheet|in bookmarks\.xlsx|\bWhere\b")
OF_A_PAGE = re.compile(r"(FDF|Forms|Visits|Table|Comments|Check files) page|in the browser|\w > \w|study's details")
# These tell of corrections, which only the browser has.
ONLY_IN_THE_BROWSER = ("fdf.correction-outdated", "fdf.person-twice", "fdf.person-alike", "acrf.correction-lost")


def documented():
    """Each code of the manual, with a kind that can give it."""
    found = [(code, kind) for code in RULES for kind in kind_names()]
    for section in (ROOT / "docs/findings.md").read_text().split("\n## ")[1:]:
        title = section.partition("\n")[0]
        kinds = kind_names() if title == "Any build" else [SECTIONS.get(title.partition(":")[0], "ectd")]
        first_cells = " ".join(re.findall(r"^\| (`.*?) \|", section, re.M))
        found += [(code, kind) for code in re.findall(r"`([a-z]+\.[a-z0-9-]+)`", first_cells) for kind in kinds]
    return found


def written_remedies(package):
    """The code and the remedy of each call that has both in its text, or in a name that was given it before."""
    codes = {code for code, _ in documented()}
    for path in (path for path in (ROOT / package).rglob("*.py") if path.name != "cli.py"):
        nodes = list(ast.walk(ast.parse(path.read_text())))
        named = sorted((node for node in nodes if isinstance(node, ast.Assign)), key=lambda node: node.lineno)
        for call in (node for node in nodes if isinstance(node, ast.Call) and node.args):
            if getattr(call.args[0], "value", None) in codes:
                given = [word.value for word in call.keywords if word.arg == "remedy"] or call.args[2:4]
                known = {ast.unparse(node.targets[0]): node.value for node in named if node.lineno < call.lineno}
                texts = (text_of(known.get(ast.unparse(node), node)) for node in given)
                yield from ((call.args[0].value, text) for text in texts if text)


def text_of(node):
    if isinstance(node, ast.JoinedStr):
        return "".join(text_of(part) or "X" for part in node.values)
    return node.value if isinstance(node, ast.Constant) and isinstance(node.value, str) else ""


@pytest.fixture(scope="module")
def remedies():
    """Each with its kind, or none."""
    found = [(code, rule[2], "") for code, rule in RULES.items()]
    found += [(code, rule.remedy, "ectd") for code, rule in PACKAGE_RULES.items()]
    for kind in kind_names():
        found += [(code, remedy, kind) for code, remedy in written_remedies(kind)]
        found += [(code, "Mend it.", kind) for code in declared_by(kind).browser.by_code]
    for folder in ("formats", "engine", "builds", "files", "readers"):
        found += [(code, remedy, "") for code, remedy in written_remedies(f"{CORE}/{folder}")]
    assert len(found) > 400
    return [(Finding(code, Severity.WARNING, "", remedy=remedy), kind) for code, remedy, kind in found]


def test_every_code_has_a_place_or_a_reason_for_none():
    assert len(set(documented())) > 500
    mends = {(code, kind): mend_of(Finding(code, Severity.ERROR, ""), kind) for code, kind in documented()}
    assert [key for key, mend in mends.items() if not mend or bool(mend.at) == bool(mend.nowhere)] == []


@pytest.mark.parametrize("package", [CORE, *kind_names()])
def test_nothing_is_declared_for_a_code_or_words_that_do_not_exist(package):
    declared = declared_by(package)
    codes = {code for mend in declared.mends for code in mend.codes}
    codes |= {*declared.browser.by_code, *declared.command_line.by_code}
    assert codes - {code for code, _ in documented()} - {"progtoc.not-built"} == set()
    source = "".join(path.read_text() for name in (CORE, package) for path in (ROOT / name).rglob("*.py"))
    source += str(RULES)
    assert [words for words in [*declared.browser.phrases, *declared.command_line.phrases] if words not in source] == []


def test_no_remedy_in_the_browser_names_a_flag_or_a_part_of_a_workbook(remedies):
    worded = {(finding.code, in_browser(finding, kind).remedy) for finding, kind in remedies}
    assert [(code, remedy) for code, remedy in worded if FLAG.search(remedy) or OF_A_WORKBOOK.search(remedy)] == []


def test_no_remedy_on_the_command_line_names_a_page(remedies):
    worded = {(finding.code, on_command_line(finding, kind).remedy) for finding, kind in remedies}
    assert [(code, text) for code, text in worded if OF_A_PAGE.search(text) and code not in ONLY_IN_THE_BROWSER] == []


@pytest.mark.parametrize("kind", ["bimo", "acrf", "tlf", "progtoc"])
def test_each_flag_in_a_remedy_is_one_of_the_command(kind):
    wordings = [declared_by(package).command_line for package in (kind, CORE)]
    named = set(re.findall(r"--[a-z-]+", json.dumps([[said.by_code, said.phrases] for said in wordings])))
    named -= {"--max-mb"} if kind in ("acrf", "progtoc") else set()  # they split no PDF
    offered = set(re.findall(r"--[a-z-]+", module5(kind, "--help").output))
    assert named and named <= offered


def test_rewording_leaves_a_findings_identity(remedies):
    for finding, kind in remedies:
        assert in_browser(finding, kind).identity == on_command_line(finding, kind).identity == finding.identity


def test_a_crfs_margins_can_be_accepted_and_the_package_says_that_they_were():
    margins = Finding("pdf.margins", Severity.WARNING, "", remedy=RULES["pdf.margins"][2])
    assert "a reviewer can accept" in in_browser(margins, "acrf").remedy
    accepted = Finding("pdf.margins", Severity.NOTE, "", remedy="It was accepted with the release.")
    assert in_browser(accepted, "ectd") == accepted


def test_the_command_lines_findings_name_its_flags(tmp_path):
    (tmp_path / "data").mkdir()
    (tmp_path / "data/adsl.csv").write_text("STUDYID,USUBJID,SITEID,TRT01P,SAFFL\nS1,A,0101,Active,Y\n")
    module5("bimo", tmp_path / "data", "--only", "clinsite", "--out", tmp_path / "out")
    [absent] = with_code(saved_findings(tmp_path / "out"), "fdf.absent")
    assert "--fdf" in absent["remedy"]
