import os
import shutil
import site
import subprocess
import sys
import tomllib
import urllib.request
import venv
from pathlib import Path

from tests.conftest import ROOT
from tests.installation import Installation


def test_the_wheel_serves_its_pages_and_builds_outside_the_checkout(tmp_path, monkeypatch):
    monkeypatch.delenv("PYTHONPATH", raising=False)
    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path], cwd=ROOT, check=True)
    venv.create(tmp_path / "venv", symlinks=os.name != "nt")
    scripts = tmp_path / "venv" / ("Scripts" if os.name == "nt" else "bin")
    python = shutil.which("python", path=scripts)
    subprocess.run(
        [sys.executable, "-m", "pip", "--python", python, "install", "-q", "--no-deps", *tmp_path.glob("*.whl")],
        check=True,
    )
    # The dependencies are borrowed; a path file does not bring along the checkout's editable install.
    [packages] = (tmp_path / "venv").glob("Lib/site-packages" if os.name == "nt" else "lib/*/site-packages")
    (packages / "borrowed.pth").write_text("\n".join(site.getsitepackages()))
    where = subprocess.run(
        [python, "-c", "import submissions; print(submissions.__file__)"], cwd=tmp_path, capture_output=True, text=True
    )
    assert Path(where.stdout.strip()).is_relative_to(packages)

    with Installation(tmp_path / "home", [shutil.which("module5", path=scripts)]) as installed:
        installed.serve("--demo")
        assert b"Create the first account" in urllib.request.urlopen(installed.welcome).read()
        for name in "module5/site.css", "django_htmx/htmx-2.min.js":
            assert urllib.request.urlopen(f"{installed.url}/static/{name}").status == 200
        assert b"<h1 id=" in urllib.request.urlopen(f"{installed.url}/help/bimo/").read()
        assert urllib.request.urlopen(f"{installed.url}/help/images/bimo.png").read().startswith(b"\x89PNG")
        assert installed.start("example", "study", "--sites", "2").wait() == 0
        assert installed.start("bimo", "study/data", "--fdf", "study/fdf.xlsx", "--out", "out").wait() == 0


def test_the_docker_image_is_given_all_that_the_wheel_is_built_from():
    wheel = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["hatch"]["build"]["targets"]["wheel"]
    let_in = {line.removeprefix("!") for line in (ROOT / ".dockerignore").read_text().splitlines() if line[:1] == "!"}
    assert {*wheel["packages"], *wheel["force-include"]} <= let_in
