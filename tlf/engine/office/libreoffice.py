"""The one adapter for LibreOffice."""

import os
import shutil
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from submissions.engine.findings import Location, Refusal
from submissions.engine.limits import limit
from submissions.engine.operating_system import office_programs
from submissions.engine.processes import kill_tree

USUAL_PLACES = [
    "/Applications/LibreOffice.app/Contents/MacOS/soffice",
    r"C:\Program Files\LibreOffice\program\soffice.com",
]
SETTINGS: dict[str, dict[str, str]] = {
    "Common/Security/Scripting": {
        "DisableMacrosExecution": "true",
        "MacroSecurityLevel": "3",
        "BlockUntrustedRefererLinks": "true",
    },
    "Writer/Content/Update": {"Link": "2"},  # never
    "Common/Filter/PDF/Export": {
        "UseLosslessCompression": "true",
        "ReduceImageResolution": "false",
        "UseTaggedPDF": "false",
        "ExportFormFields": "false",
    },
}
BATCH = 40  # files, to keep the command line short


def find_office() -> str | None:
    given = os.environ.get("MODULE5_SOFFICE")
    programs = [given] if given else [*office_programs(), "soffice", "libreoffice", *USUAL_PLACES]
    return next(filter(None, map(shutil.which, programs)), None)


def how_to_install() -> str:
    install = {"darwin": "brew install --cask libreoffice", "win32": "winget install TheDocumentFoundation.LibreOffice"}
    command = install.get(sys.platform, "apt install libreoffice-writer fonts-liberation2")
    return f"Install it ({command}), or name its soffice program in MODULE5_SOFFICE."


def not_installed(at: Location) -> Refusal:
    remedy = f"{how_to_install()} Or supply the output as PDF."
    return Refusal("tlf.no-libreoffice", "Converting this file takes LibreOffice, which was not found.", at, remedy)


class Office:
    """One at a time runs in `folder`, with a profile of its own: a shared one fails at random."""

    def __init__(self, program: str, folder: Path):
        self.program, self.profile = program, folder / "profile"
        self.timed_out: set[str] = set()  # the stems of files
        self.is_stopped = False
        (self.profile / "user").mkdir(parents=True)
        items = "".join(
            f'<item oor:path="/org.openoffice.Office.{path}"><prop '
            f'oor:name="{name}"><value>{value}</value></prop></item>'
            for path, settings in SETTINGS.items()
            for name, value in settings.items()
        )
        namespace = "http://openoffice.org/2001/registry"
        (self.profile / "user/registrymodifications.xcu").write_text(
            f'<oor:items xmlns:oor="{namespace}">{items}</oor:items>', encoding="utf-8", newline="\n"
        )

    def convert(self, files: list[Path], suffix: str) -> Iterator[Path]:
        """Each file once it has been dealt with. Its result, if there is one, stands beside it."""
        waiting = list(files)
        while waiting and not self.is_stopped:
            batch = waiting[:BATCH]
            for file in self._run(batch, suffix):
                waiting.remove(file)
                yield file

    def _start(self, files: list[Path], suffix: str) -> subprocess.Popen[bytes]:
        command = [self.program, f"-env:UserInstallation={self.profile.resolve().as_uri()}"]
        command += ["--headless", "--norestore", "--convert-to", suffix, "--outdir", str(files[0].parent)]
        command += map(str, files)
        temporary = dict.fromkeys(["TMPDIR", "TMP", "TEMP"], str(self.profile))  # Windows reads the last two
        environment = os.environ | temporary | {"SAL_DISABLE_OPENCL": "1"}
        quiet = subprocess.DEVNULL
        return subprocess.Popen(command, stdin=quiet, stdout=quiet, stderr=quiet, env=environment)

    def _run(self, files: list[Path], suffix: str) -> Iterator[Path]:
        """Files are converted in order, so one is whole once the next one's result appears."""
        begun = whole = 0  # how many of the files are
        with self._start(files, suffix) as process:
            try:
                since = time.monotonic()
                while process.poll() is None and not self.is_stopped:
                    if newly_begun := _count_begun(files[begun:], suffix):
                        begun += newly_begun
                        yield from files[whole : begun - 1]
                        whole, since = begun - 1, time.monotonic()
                    if time.monotonic() - since > limit("CONVERSION_SECONDS"):
                        self.timed_out.add(files[min(begun, len(files) - 1)].stem)
                        break
                    with suppress(subprocess.TimeoutExpired):
                        process.wait(0.1)
            finally:
                if process.poll() is None:
                    kill_tree(process.pid)
        # After a crash or a hang, the first file with no result is to blame, and those after it get another run.
        rest = files[whole:]
        yield from rest[: _count_begun(rest, suffix) + 1]


def _count_begun(files: list[Path], suffix: str) -> int:
    """The files up to the last one that has a result."""
    return max((count for count, file in enumerate(files, 1) if file.with_suffix(f".{suffix}").exists()), default=0)
