import re
import shlex
import subprocess
import sys

from submissions.engine.limits import DEFAULTS
from submissions.kinds.packages import kind_names
from tests.conftest import ROOT
from tests.helpers import module5

PAGES = [*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")]
MANUAL = "\n".join(page.read_text() for page in PAGES)
SOURCE = "\n".join(
    path.read_text() for package in ["submissions", *kind_names()] for path in (ROOT / package).rglob("*.py")
)
ONLY_ON_PAGES = ("backup.", "members.", "review.", "progtoc.not-built")


def test_every_findings_code_is_in_the_manual():
    codes = set(re.findall(r'(?:Refusal|Finding|error|warning|note|report|broken)\(\s*"([a-z]+\.[a-z0-9-]+)"', SOURCE))
    assert (
        len(codes) > 200
        and sorted(code for code in codes if f"`{code}`" not in MANUAL and not code.startswith(ONLY_ON_PAGES)) == []
    )


def test_every_setting_and_limit_is_in_the_manual():
    assert [name for name in re.findall(r'"(MODULE5_\w*[A-Z])"', SOURCE) if f"`{name}`" not in MANUAL] == []
    assert [name for name, (value, _) in DEFAULTS.items() if f"`MODULE5_MAX_{name}` | {value:,} " not in MANUAL] == []


def test_links_lead_to_files_and_headings():
    for page in PAGES:
        for name, anchor in re.findall(r"\]\(([^)#:]*)(?:#([\w-]+))?\)", page.read_text()):
            target = page.parent / name if name else page
            assert target.exists(), (page.name, name)
            assert not anchor or re.search(rf"^#+ {anchor.replace('-', '[ -]')}$", target.read_text(), re.I | re.M), (
                page.name,
                anchor,
            )


def test_the_command_line_pages_examples_run(tmp_path, monkeypatch):
    page = (ROOT / "docs/command-line.md").read_text()
    monkeypatch.chdir(tmp_path)
    for line in re.search(r"```sh\n(.*?)```", page, re.S)[1].splitlines():
        program, *arguments = shlex.split(line, comments=True)
        if program == "cd":
            monkeypatch.chdir(*arguments)
        else:
            assert module5(*arguments).exit_code == 0, line
    printed = subprocess.run(
        [sys.executable, "-c", re.search(r"```python\n(.*?)```", page, re.S)[1]], capture_output=True, text=True
    )
    assert "clinsite.xpt" in printed.stdout
