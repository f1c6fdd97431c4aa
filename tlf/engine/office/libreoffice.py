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
    return next(filter(None, map(shutil.which, [given] if given else ["soffice", "libreoffice", *USUAL_PLACES])), None)


def not_installed(at: Location) -> Refusal:
    install = {"darwin": "brew install --cask libreoffice", "win32": "winget install TheDocumentFoundation.LibreOffice"}
    command = install.get(sys.platform, "apt install libreoffice-writer fonts-liberation2")
    remedy = f"Install it ({command}), or name its soffice program in MODULE5_SOFFICE. Or supply the output as PDF."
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
            f'<oor:items xmlns:oor="{namespace}">{items}</oor:items>'
        )

    def convert(self, files: list[Path], suffix: str) -> Iterator[Path]:
        """Each file once it has been dealt with. Its result, if there is one, stands beside it."""
        waiting = list(files)
        while waiting and not self.is_stopped:
            batch = waiting[:BATCH]
            for file in self._run(batch, suffix):
                waiting.remove(file)
                yield file

    def _run(self, files: list[Path], suffix: str) -> Iterator[Path]:
        folder = files[0].parent
        command = [
            self.program,
            f"-env:UserInstallation={self.profile.resolve().as_uri()}",
            "--headless",
            "--norestore",
        ]
        command += ["--convert-to", suffix, "--outdir", str(folder), *map(str, files)]
        quiet, environment = subprocess.DEVNULL, os.environ | {"TMPDIR": str(self.profile), "SAL_DISABLE_OPENCL": "1"}
        with subprocess.Popen(command, stdin=quiet, stdout=quiet, stderr=quiet, env=environment) as process:
            try:
                begun, since = 0, time.monotonic()
                while process.poll() is None and not self.is_stopped:
                    # Files are converted in order, so one is whole once the next one's result appears.
                    ahead = [n for n in range(begun, len(files)) if files[n].with_suffix(f".{suffix}").exists()]
                    if ahead and ahead[-1] >= begun:
                        yield from files[max(begun - 1, 0) : ahead[-1]]
                        begun, since = ahead[-1] + 1, time.monotonic()
                    if time.monotonic() - since > limit("CONVERSION_SECONDS"):
                        self.timed_out.add(files[min(begun, len(files) - 1)].stem)
                        break
                    with suppress(subprocess.TimeoutExpired):
                        process.wait(0.1)
            finally:
                if process.poll() is None:
                    kill_tree(process.pid)
        rest = files[max(begun - 1, 0) :]
        # After a crash or a hang, the first file with no result is to blame, and those after it get another run.
        made = [n for n, file in enumerate(rest) if file.with_suffix(f".{suffix}").exists()]
        yield from rest[: (made[-1] + 1 if made else 0) + 1]
