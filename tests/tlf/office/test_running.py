"""Keeping LibreOffice's results, and stopping it. A stand-in prints each file's last words."""

import re
import shutil
import sys

import psutil
import pytest

from tests.tlf.fidelity.printed import printed
from tests.tlf.outputs import build, rtf, write
from tlf.engine.office import documents
from tlf.engine.office.libreoffice import Office
from tlf.engine.pages import cache


@pytest.fixture
def asked(monkeypatch):
    """The titles of the files that LibreOffice was given. It prints those, and nothing else."""
    titles = []

    def convert(office, files, suffix):
        for file in files:
            titles.append(re.search(r"Table [^\\]*", file.read_text("latin-1"))[0])
            printed(file.with_suffix(".pdf"), [titles[-1:]])
            yield file

    monkeypatch.setenv("MODULE5_SOFFICE", sys.executable)
    monkeypatch.setattr(Office, "convert", convert)
    return titles


def plain(text):
    return rb"{\rtf1 %b\par}" % text.encode()


def test_only_a_changed_file_is_converted_again_and_findings_are_kept(tmp_path, asked):
    write(tmp_path, "a.rtf", plain(r"Table 1a: Old\par Lost"))
    write(tmp_path, "b.rtf", plain("Table 1b: Old"))
    first = build(tmp_path, engine="libreoffice")
    write(tmp_path, "b.rtf", plain("Table 1b: New"))
    second = build(tmp_path, engine="libreoffice")
    assert second.pages == ["Table 1a: Old", "Table 1b: New"] and asked[2:] == ["Table 1b: New"]
    assert first.found("tlf.text-lost") == second.found("tlf.text-lost") and len(second.errors) == 1


@pytest.mark.parametrize("font", [r"\f2 ", r"{\fonttbl{\f8\fcharset2 Odd Signs;}}{\f8 a}"])
def test_a_result_that_lacked_a_font_is_not_kept(tmp_path, asked, font):
    write(tmp_path, "a.rtf", rb"{\rtf1{\fonttbl{\f2 No Such Face;}}%bTable 1\par}" % font.encode())
    built = build(tmp_path, engine="libreoffice")
    assert built.found("tlf.font-substituted") or built.found("tlf.sign-lost")
    assert not [*tmp_path.glob("cache/*.pdf"), *tmp_path.glob("cache/*.json")]


def test_a_result_that_other_code_checked_is_not_reused(tmp_path, asked, monkeypatch):
    monkeypatch.setattr(cache, "CODE", [shutil.copytree(cache.CODE[0] / "fidelity", tmp_path / "code")])
    monkeypatch.setattr(cache, "edition_of", cache.edition_of.__wrapped__)
    write(tmp_path, "a.rtf", plain(r"Table 1: A\par Lost"))
    with monkeypatch.context() as earlier:
        earlier.setattr(documents, "check_conversion", lambda wording, pdf: [])
        assert not build(tmp_path, engine="libreoffice").errors
    assert not build(tmp_path, engine="libreoffice").errors
    (tmp_path / "code/checks.py").write_text("# a new check")
    assert build(tmp_path, engine="libreoffice").errors == [("tlf.text-lost", "a.rtf")]


@pytest.mark.posix
@pytest.mark.slow
def test_a_conversion_that_hangs_is_named_and_leaves_no_process(tmp_path, monkeypatch):
    fine = printed(tmp_path / "fine.pdf", [["Table 2: Fine"]])
    hanging = tmp_path / "soffice"
    hanging.write_text(f"""#!/bin/sh
shift 7
for file; do
    if grep -q Hang "$file"; then sleep 987; else cp "{fine}" "${{file%.rtf}}.pdf"; fi
done
""")
    hanging.chmod(0o755)
    monkeypatch.setenv("MODULE5_SOFFICE", str(hanging))
    monkeypatch.setenv("MODULE5_MAX_CONVERSION_SECONDS", "2")
    write(tmp_path, "a.rtf", rtf("Table 1: Hang, and be the largest"))
    write(tmp_path, "b.rtf", rtf("Table 2: Fine"))
    built = build(tmp_path, engine="libreoffice")
    assert built.errors == [("input.too-large", "a.rtf")] and built.pages == ["Table 2: Fine"]
    assert not [process for process in psutil.process_iter(["cmdline"]) if process.info["cmdline"] == ["sleep", "987"]]
