"""Both branches of what differs on Windows. Its calls are stand-ins here, which act as its documentation says."""

import mimetypes
import os
import socket
import subprocess
import sys
import zipfile
from datetime import UTC, datetime
from types import SimpleNamespace

import pikepdf
import pytest

from submissions import store
from submissions.downloads import made_download
from submissions.engine import operating_system
from submissions.engine.findings import Refusal
from submissions.engine.operating_system import start_child
from submissions.engine.processes import stop_child
from submissions.engine.runs import failure
from submissions.engine.text import slug
from submissions.formats.archives import write_zip
from tests.helpers import module5, saved_findings
from tests.warm import WarmProcess
from tlf.engine.word.dates import date_text

LISTENING = """
import os, time
from submissions.engine.processes import when_parent_ends
when_parent_ends(lambda: os._exit(7))
print(input(), flush=True)
time.sleep(60)
"""


@pytest.fixture
def on(monkeypatch):
    """Takes that system's branch, in this module alone."""
    monkeypatch.setattr(operating_system, "RETRY_PAUSES", (0, 0, 0))
    return lambda platform: monkeypatch.setattr(operating_system, "sys", SimpleNamespace(platform=platform))


def refuse(monkeypatch, function, times, name=""):
    """As Windows does while a file is open."""
    real, refusals = getattr(os, function), iter(range(times))

    def refusing(path, *arguments, **options):
        if str(path).endswith(name) and next(refusals, None) is not None:
            raise PermissionError(13, "The file is being used by another process", str(path))
        return real(path, *arguments, **options)

    monkeypatch.setattr(os, function, refusing)


def write_programs(folder, *names):
    folder.mkdir(exist_ok=True)
    for name in names:
        (folder / name).write_text("data adam.adsl; set sdtm.dm; run;\n")
    return folder


def test_a_child_keeps_its_input_and_stops_when_asked():
    with start_child([sys.executable, "-c", LISTENING], stdout=subprocess.PIPE, bufsize=0) as child:
        child.stdin.write(b"an order\n")
        assert child.stdout.readline().strip() == b"an order" and child.poll() is None
        stop_child(child, 30)
    assert child.returncode == 7


def test_a_child_that_does_not_listen_is_killed():
    child = start_child([sys.executable, "-c", "import time; time.sleep(60)"])
    stop_child(child, 0.1)
    assert child.returncode is not None


@pytest.mark.parametrize(
    ("platform", "apart"), [("win32", {"creationflags": 0x200}), ("linux", {"start_new_session": True})]
)
def test_a_child_is_out_of_the_reach_of_ctrl_c(on, monkeypatch, platform, apart):
    on(platform)
    monkeypatch.setattr(subprocess, "Popen", lambda command, **options: options)
    assert start_child(["program"], cwd="here") == {"stdin": subprocess.PIPE, "cwd": "here", **apart}


@pytest.mark.parametrize(("error", "is_closed"), [(None, False), (BrokenPipeError, True), (OSError, False)])
def test_windows_peeks_at_the_pipe(on, monkeypatch, error, is_closed):
    def peek(handle):
        assert handle == "handle of 0"
        if error:
            raise error

    on("win32")
    monkeypatch.setitem(sys.modules, "_winapi", SimpleNamespace(PeekNamedPipe=peek))
    monkeypatch.setitem(sys.modules, "msvcrt", SimpleNamespace(get_osfhandle=lambda number: f"handle of {number}"))
    assert operating_system.input_closes_within(0) == is_closed


def test_a_port_in_use_is_noticed_where_the_server_would_share_it(on):
    with socket.create_server(("127.0.0.1", 0)) as first:
        address = first.getsockname()
        on("linux")
        operating_system.check_port_is_free(*address)  # the server's own attempt fails there
        on("win32")
        with pytest.raises(OSError):
            operating_system.check_port_is_free(*address)
    operating_system.check_port_is_free(*address)


def test_a_downloads_type_does_not_come_from_the_registry(monkeypatch):
    monkeypatch.setattr(mimetypes, "guess_type", lambda name: ("application/vnd.ms-excel", None))
    assert made_download(b"SITEID", "sites.CSV")["Content-Type"] == "text/csv"


def test_a_stored_file_that_is_being_read_need_not_be_replaced_unless_it_is_damaged(monkeypatch, tmp_path):
    (tmp_path / "adsl.csv").write_bytes(b"stored twice at once")
    sha256 = store.put(tmp_path / "adsl.csv")
    monkeypatch.setattr(store, "is_intact", lambda sha256: False)  # as if the other upload had not ended yet
    refuse(monkeypatch, "replace", 99)
    assert store.put(tmp_path / "adsl.csv") == sha256
    store.local_path(sha256).write_bytes(b"damaged")
    with pytest.raises((PermissionError, Refusal)):
        store.put(tmp_path / "adsl.csv")


def test_a_name_that_the_consoles_code_page_lacks_is_printed_as_escapes(tmp_path):
    (tmp_path / "é表.pdf").write_bytes(b"no PDF")
    command = [sys.executable, "-m", "submissions", "check", tmp_path]
    checked = subprocess.run(command, env=os.environ | {"PYTHONIOENCODING": "cp1252"}, capture_output=True)
    assert (checked.returncode, checked.stderr) == (1, b"")
    assert "é\\u8868.pdf" in checked.stdout.decode("cp1252")


@pytest.mark.parametrize(
    ("platform", "refusals", "works"), [("win32", 2, True), ("win32", 9, False), ("linux", 1, False)]
)
def test_only_windows_waits_a_moment_for_an_open_file(on, monkeypatch, tmp_path, platform, refusals, works):
    on(platform)
    (tmp_path / "new").write_bytes(b"new")
    refuse(monkeypatch, "replace", refusals)
    if works:
        operating_system.replace_file(tmp_path / "new", tmp_path / "old")
    else:
        with pytest.raises(PermissionError):
            operating_system.replace_file(tmp_path / "new", tmp_path / "old")
    assert (tmp_path / "old").exists() == works


@pytest.mark.parametrize(("platform", "is_refused"), [("win32", True), ("linux", False)])
def test_an_output_that_is_open_in_excel_keeps_the_earlier_build_whole(on, monkeypatch, tmp_path, platform, is_refused):
    programs, out = write_programs(tmp_path / "programs", "adsl.sas"), tmp_path / "out"
    out.mkdir()
    (out / "program-toc.xlsx").write_bytes(b"earlier")
    on(platform)
    monkeypatch.setattr("submissions.cli.main.print_any_character", lambda: None)
    monkeypatch.setattr("submissions.formats.archives.is_link", lambda entry: False)
    refuse(monkeypatch, "rename", 9, "program-toc.xlsx")
    result = module5("progtoc", programs, "--out", out)
    assert (result.exit_code == 2) == is_refused
    assert ("program-toc.xlsx" in result.stderr and "Close it" in result.stderr) == is_refused
    assert (sorted(os.listdir(out)) == ["findings.json", "program-toc.xlsx"]) == is_refused


@pytest.mark.parametrize(("platform", "is_link"), [("win32", True), ("linux", False)])
def test_a_junction_is_a_link(on, platform, is_link):
    on(platform)
    status = SimpleNamespace(st_reparse_tag=0xA0000003)
    junction = SimpleNamespace(is_symlink=lambda: False, stat=lambda follow_symlinks: status)
    assert operating_system.is_link(junction) == is_link


@pytest.mark.parametrize(
    ("platform", "length", "code"),
    [("win32", 270, "build.long-path"), ("win32", 20, "build.fault"), ("linux", 270, "build.fault")],
)
def test_a_path_that_is_too_long_is_named(on, platform, length, code):
    on(platform)
    assert failure(FileNotFoundError(2, "The system cannot find the path", "/" + "a" * length)).code == code


def test_libreoffice_is_looked_for_on_the_drive_that_holds_the_programs(on, monkeypatch):
    monkeypatch.setenv("PROGRAMFILES", r"D:\Programme")
    on("win32")
    assert operating_system.office_programs()[0] == r"D:\Programme\LibreOffice\program\soffice.com"
    on("linux")
    assert operating_system.office_programs() == []


def test_names_from_a_zip_become_names_that_windows_can_hold(tmp_path):
    names = ["aux.txt", "con.sas", "t:1?.sas", "ADSL.sas", "adsl.sas", "old./adae.sas", f"{'x' * 300}.sas"]
    with zipfile.ZipFile(tmp_path / "programs.zip", "w") as archive:
        for number, name in enumerate(names):
            archive.writestr(name, f"data adam.ad{number}; set sdtm.dm; run;\n")
    module5("progtoc", tmp_path / "programs.zip", "--out", tmp_path / "out")
    stems = ["adae-sas", "adsl-sas-2", "adsl-sas", "aux-sas", "con-sas", "t-1-sas", f"{'x' * 56}-sas"]
    assert sorted(copy.name for copy in tmp_path.glob("out/programs/*.txt")) == [f"{stem}.txt" for stem in stems]
    assert [slug(study) for study in ("CON", "COM1", "CON-301")] == ["con-study", "com1-study", "con-301"]


def test_times_before_1970_and_1900():
    assert operating_system.moment_at(-86_400.5) == datetime(1969, 12, 30, 23, 59, 59, 500_000, UTC)
    assert date_text(r'CREATEDATE \@ "dd/MM/yy"', datetime(1601, 1, 2)) == "02/01/01"


def test_a_zip_has_the_same_headers_on_windows(tmp_path, monkeypatch):
    (tmp_path / "a.txt").write_bytes(b"a")
    write_zip(tmp_path / "here.zip", [tmp_path / "a.txt"], tmp_path)
    monkeypatch.setattr(zipfile, "sys", SimpleNamespace(platform="win32"))
    write_zip(tmp_path / "windows.zip", [tmp_path / "a.txt"], tmp_path)
    assert (tmp_path / "here.zip").read_bytes() == (tmp_path / "windows.zip").read_bytes()


def test_a_bookmark_with_an_absolute_path_is_broken_even_where_the_file_is(tmp_path):
    with pikepdf.new() as pdf:
        pdf.add_blank_page()
        action = pikepdf.Dictionary(S=pikepdf.Name.GoToR, F=str(tmp_path / "guide.pdf"), D=[0, pikepdf.Name.Fit])
        with pdf.open_outline() as outline:
            outline.root.append(pikepdf.OutlineItem("Guide", action=action))
        pdf.save(tmp_path / "guide.pdf")
    module5("check", tmp_path / "guide.pdf", "--out", tmp_path / "out")
    assert "pdf.broken-bookmark" in [finding["code"] for finding in saved_findings(tmp_path / "out")]


def test_the_tests_start_their_processes_cold_where_nothing_is_forked(monkeypatch):
    monkeypatch.setattr("tests.warm.CAN_FORK", False)
    with WarmProcess([sys.executable, "-m", "platform"], stdout=subprocess.DEVNULL) as process:
        assert isinstance(process, subprocess.Popen) and process.wait() == 0
