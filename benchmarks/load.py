"""Twenty people upload 200 files each to a real server while a 3,000-page PDF is checked.

python -m benchmarks.load [--smallest]
"""

import io
import statistics
import sys
import tempfile
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from itertools import cycle, islice
from pathlib import Path

import psutil
from reportlab.pdfgen.canvas import Canvas

from benchmarks.measure import MODULE5, compile_sources, timed
from submissions.example.files import write_example
from tests.installation import Installation
from tests.visitor import signed_in

USERS, FILES, PAGES = (2, 10, 30) if "--smallest" in sys.argv else (20, 200, 3000)
FILES_PER_REQUEST = 40  # as the upload page sends them
SUFFIXES = (".xpt", ".rtf", ".pdf", ".sas", ".log")
LARGEST_FILE = 100_000  # bytes
IDLE_SAMPLES = 40
PAUSE = 0.1  # between two looks at the dashboard, or at memory
STUDIES = """
from submissions.studies.creation import create_study
print(*(create_study(Study(name=name), User.objects.get(username=name)).pk for name in {names!r}))
"""


@dataclass
class Peaks:
    """Resident megabytes."""

    web: float = 0
    with_readers: float = 0
    with_readers_shared_once: float = 0


def example_files():
    """The synthetic study's datasets, outputs, programs and logs."""
    with tempfile.TemporaryDirectory() as scratch:
        write_example(Path(scratch))
        paths = [path for path in sorted(Path(scratch).rglob("*")) if path.suffix in SUFFIXES]
        small = [path for path in paths if path.stat().st_size < LARGEST_FILE and path.parent.name != "crf"]
        return [(path.name, path.read_bytes()) for path in small]


def files_of(user, examples):
    """Each has a name of its own. All but the datasets have bytes of their own too, so that each must be stored."""
    files = []
    for number, (name, content) in enumerate(islice(cycle(examples), FILES)):
        padding = b"" if name.endswith(".xpt") else b"\n" * user + b" " * (number + 1)
        files.append(("files", (f"n{number}-{name}", content + padding)))
    return files


def long_pdf():
    canvas = Canvas(file := io.BytesIO())
    for page in range(PAGES):
        text = canvas.beginText(72, 720)
        text.setFont("Courier", 9)
        text.textLines([f"0101-{page:04}  Week {line:2}  Alanine aminotransferase  {line} U/L" for line in range(50)])
        canvas.drawText(text)
        canvas.showPage()
    canvas.save()
    return file.getvalue()


def upload(person, study, files):
    for start in range(0, len(files), FILES_PER_REQUEST):
        some = files[start : start + FILES_PER_REQUEST]
        answer = person.post(f"/studies/{study}/upload/", files=some, headers={"Accept": "application/json"})
        answer.raise_for_status()


def check(person, pdf):
    answer = person.post("/check/", files={"files": ("long.pdf", pdf)}, data={"background": "yes"})
    while "hx-get" in answer.text:
        time.sleep(0.7)
        answer = person.get(answer.url.removeprefix(person.url))
    if "in 1 file" not in answer.text or "MODULE5_MAX" in answer.text or "fault in Module5" in answer.text:
        raise SystemExit("The PDF was not checked.")


def dashboard_seconds(person):
    time.sleep(PAUSE)
    return timed(lambda: person.get("/").raise_for_status())


@contextmanager
def watching_memory(server):
    peaks = Peaks()
    ended = threading.Event()

    def watch():
        while not ended.wait(PAUSE):
            with suppress(psutil.Error):
                readers = [child for child in server.children() if "submissions.readers" in " ".join(child.cmdline())]
                sizes = [process.memory_full_info() for process in [server, *readers]]
                peaks.web = max(peaks.web, sizes[0].rss / 1e6)
                peaks.with_readers = max(peaks.with_readers, sum(size.rss for size in sizes) / 1e6)
                shared_once = sum(getattr(size, "pss", size.rss) for size in sizes) / 1e6  # only Linux tells
                peaks.with_readers_shared_once = max(peaks.with_readers_shared_once, shared_once)

    watcher = threading.Thread(target=watch)
    watcher.start()
    try:
        yield peaks
    finally:
        ended.set()
        watcher.join()


def report_times(idle, loaded):
    for name, percentile in ("median", 50), ("95th percentile", 95):
        before, during = (statistics.quantiles(times, n=100)[percentile - 1] for times in (idle, loaded))
        times = f"{1000 * before:.0f} ms idle, {1000 * during:.0f} ms under load"
        print(f"Dashboard, {name}: {times}; {during / before:.1f} times ({len(loaded)} requests)")


def main(installation):
    examples = example_files()
    pdf = long_pdf()
    names = [f"user{number}" for number in range(USERS + 1)]
    checker, watcher, *uploaders = signed_in(installation, installation.url, "checker", *names)
    _, *studies = installation.shell(STUDIES.format(names=names)).split()
    for _ in range(IDLE_SAMPLES):  # the first requests compile templates, and the worker is still starting
        dashboard_seconds(watcher)
    idle = [dashboard_seconds(watcher) for _ in range(IDLE_SAMPLES)]

    loaded = []
    began = time.perf_counter()
    with watching_memory(psutil.Process(installation.server.pid)) as peaks, ThreadPoolExecutor(USERS + 1) as pool:
        checking = pool.submit(timed, lambda: check(checker, pdf))
        work = [checking]
        for user, (person, study) in enumerate(zip(uploaders, studies, strict=True)):
            work.append(pool.submit(upload, person, study, files_of(user, examples)))
        while not all(task.done() for task in work):
            loaded.append(dashboard_seconds(watcher))
        for task in work:
            task.result()
    seconds = time.perf_counter() - began

    stored = int(installation.shell("print(StoredFile.objects.count())"))
    print(f"{stored:,} of {USERS * FILES:,} files stored in {seconds:.0f} s")
    print(f"{PAGES:,} pages checked in {checking.result():.0f} s")
    print(f"Peak memory: {peaks.web:.0f} MB in the web process, {peaks.with_readers:.0f} MB with its readers")
    print(f"With shared libraries counted once: {peaks.with_readers_shared_once:.0f} MB")
    report_times(idle, loaded)


if __name__ == "__main__":
    compile_sources()
    # Started cold: a warm process has the libraries that the server does without.
    with tempfile.TemporaryDirectory() as home, Installation(Path(home), command=MODULE5) as started:
        main(started.serve())
