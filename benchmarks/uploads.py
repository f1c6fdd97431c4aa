"""A ZIP of 3,000 small files, taken in by this checkout and by another, in alternating pairs.

python -m benchmarks.uploads OTHER_CHECKOUT [--files 3000] [--pairs 3]

Each upload goes to a newly started server, so the time includes starting a reader. Meanwhile a second connection keeps
asking for SQLite's write lock, as anyone else's change would.
"""

import argparse
import io
import sqlite3
import tempfile
import time
import zipfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import requests

from benchmarks.measure import Measured, compile_sources, in_turns
from submissions.engine.processes import memory_of
from tests.installation import Installation
from tests.team.services import Api

THIS_CHECKOUT = Path(__file__).parents[1]
PATIENCE_SECONDS = 1800
# In turn: a program, its log, its table, and a listing.
FILES = [
    ("programs/t{n}.sas", "data t{n}; set adam.adsl; run;\n"),
    ("logs/t{n}.log", "1    data t{n}; set adam.adsl; run;\nNOTE: The data set WORK.T{n} has 60 observations.\n"),
    ("tables/t{n}.rtf", r"{{\rtf1\ansi Table 14.{n}\par Subjects\par n 60\par}}"),
    ("listings/l{n}.lst", "Listing 16.{n}: Subjects\n\nn 60\n"),
]


def zip_of(count):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for number in range(count):
            name, text = FILES[number % len(FILES)]
            archive.writestr(name.format(n=number), text.format(n=number))
    return content.getvalue()


def wait_for_lock(database):
    began = time.perf_counter()
    database.execute("BEGIN IMMEDIATE")
    database.execute("ROLLBACK")
    return time.perf_counter() - began


def upload(checkout, count):
    content = zip_of(count)
    with tempfile.TemporaryDirectory() as home, Installation(Path(home), PYTHONPATH=str(checkout)) as installation:
        installation.serve("--no-worker")
        api = Api(installation.url, installation.token())
        url = f"{api.url}/api/v1/studies/{api('studies', json={'name': 'Study'})['id']}/files"
        database = sqlite3.connect(Path(home, "module5.sqlite3"), timeout=PATIENCE_SECONDS, isolation_level=None)
        peak = longest_wait = 0
        with closing(database), ThreadPoolExecutor() as threads:
            files = {"files": ("all.zip", content)}
            answer = threads.submit(requests.post, url, files=files, headers=api.headers, timeout=PATIENCE_SECONDS)
            while not answer.done():
                peak = max(peak, memory_of(installation.server.pid))
                longest_wait = max(longest_wait, wait_for_lock(database))
                time.sleep(0.1)
    assert len(answer.result().json()["stored"]) == count
    measured = Measured(answer.result().elapsed.total_seconds(), peak / 1e6)
    print(f"{checkout}: {measured}; the longest wait for the lock was {longest_wait:.2f} s", flush=True)
    return measured


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("other_checkout", type=Path)
    parser.add_argument("--files", type=int, default=3000)
    parser.add_argument("--pairs", type=int, default=3)
    given = parser.parse_args()
    compile_sources()
    *_, ratio = in_turns(
        given.pairs,
        lambda: upload(THIS_CHECKOUT, given.files),
        lambda: upload(given.other_checkout.resolve(), given.files),
    )
    print(f"The other checkout's time over this one's: {ratio}")


if __name__ == "__main__":
    main()
