"""What works on Linux and fails on Windows, as far as the source shows it."""

import ast
import re
import subprocess
import sys

import pytest
import yaml

from submissions.kinds.packages import kind_names
from tests.conftest import ROOT

POSIX_MODULES = {"fcntl", "grp", "pty", "pwd", "resource", "termios"}
OPENERS = {"open", "fdopen", "TemporaryFile", "NamedTemporaryFile"}
TEXT_MODE = re.compile(r"[rwax]\+?t?")
UNPORTABLE_TIME_CODE = re.compile(r"%(-\w|[yseklP])")


def keywords(call):
    return {keyword.arg for keyword in call.keywords}


def text_mode(call):
    """Blank for a binary file. The builtin and Path's `open` read text unless they are told otherwise."""
    given = [*call.args[:2], *(keyword.value for keyword in call.keywords if keyword.arg == "mode")]
    words = [word.value for word in given if isinstance(word, ast.Constant) and isinstance(word.value, str)]
    is_builtin = isinstance(call.func, ast.Name) and call.func.id == "open"
    is_method = isinstance(call.func, ast.Attribute) and call.func.attr == "open"
    if not words and (is_builtin and len(call.args) == 1 or is_method and not call.args):
        return "r"
    is_zip_entry = is_method and len(call.args) > 1  # its mode follows its name, and it is always binary
    return "" if is_zip_entry else next(filter(TEXT_MODE.fullmatch, words), "")


def faults_of_call(call):
    name = ast.unparse(call.func).rpartition(".")[2]
    is_method = isinstance(call.func, ast.Attribute)
    mode = text_mode(call) if name in OPENERS else ""
    writes_text = name == "write_text" and is_method or mode.startswith(("w", "a", "x"))
    reads_text = name == "read_text" and is_method and not call.args or mode.startswith("r")
    if (writes_text or reads_text) and "encoding" not in keywords(call):
        yield "name the encoding"
    if writes_text and "newline" not in keywords(call):
        yield "name the line ends"
    if name == "TemporaryDirectory" and "ignore_cleanup_errors" not in keywords(call):
        yield "ignore_cleanup_errors, or a file that is still open fails the work"
    if "start_new_session" in keywords(call):
        yield "use start_child"
    if name == "fromtimestamp":
        yield "use moment_at"
    if ast.unparse(call.func) == "os.replace":
        yield "use replace_file"


def faults(source):
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Call):
            yield from (f"{node.lineno}: {fault}" for fault in faults_of_call(node))
        time_format = node.format_spec if isinstance(node, ast.FormattedValue) else None
        if time_format and UNPORTABLE_TIME_CODE.search(ast.unparse(time_format)):
            yield f"{node.lineno}: Windows lacks this code, or has it only from 1900"


def imported_at_the_top(source):
    for node in ast.parse(source).body:
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield node.module


def modules_in(*folders):
    return [path for folder in folders for path in (ROOT / folder).rglob("*.py")]


def test_the_product_leaves_nothing_to_the_system():
    found = [
        f"{path.relative_to(ROOT)}:{fault}"
        for path in modules_in("submissions", *kind_names())
        if path.name != "operating_system.py"
        for fault in faults(path.read_bytes())
    ]
    assert not found, "\n".join(found)


@pytest.mark.parametrize(
    ("source", "count"),
    [
        ("path.read_text()", 1),
        ("path.write_text(text)", 2),
        ("path.open()", 1),
        ("open(path)", 1),
        ("open(path, 'w', encoding='utf-8')", 1),
        ("tempfile.NamedTemporaryFile('w')", 2),
        ("tempfile.TemporaryDirectory()", 1),
        ("f'{day:%-d %B}'", 1),
        ("path.read_text('utf-8'), path.open('rb'), archive.open(name, 'w'), f'{day:%Y-%m-%d}'", 0),
    ],
)
def test_each_kind_of_fault_is_seen(source, count):
    assert len(list(faults(source))) == count


def test_every_module_and_test_can_be_imported_without_posix():
    modules = modules_in("submissions", *kind_names(), "tests")
    suspects = [path for path in modules if re.search("|".join(POSIX_MODULES), path.read_text("utf-8"))]
    assert [path for path in suspects if POSIX_MODULES.intersection(imported_at_the_top(path.read_bytes()))] == []


def test_the_hosted_workflow_follows_its_schema_and_names_three_systems():
    workflow = ROOT / ".github/workflows/ci.yml"
    command = [sys.executable, "-m", "check_jsonschema", "--builtin-schema", "vendor.github-workflows", workflow]
    checked = subprocess.run(command, capture_output=True, text=True)
    assert checked.returncode == 0, checked.stdout
    runners = yaml.safe_load(workflow.read_bytes())["jobs"]["test"]["strategy"]["matrix"]["os"]
    assert {runner.partition("-")[0] for runner in runners} == {"ubuntu", "windows", "macos"}
