"""Results that are kept by the content of the files that they are about. They only save time, and may be lost."""

import hashlib
import json
import sqlite3
import time
import uuid
import zlib
from collections.abc import Container, Iterable, Iterator
from contextlib import closing, contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any, BinaryIO

from platformdirs import user_cache_path

from submissions.engine.operating_system import remove_file, replace_file
from submissions.engine.runs import File, Source

FILE = "readings.sqlite3"
DAY = 86_400
DAYS_KEPT = 30
DAYS_FILES_KEPT = 7  # they are much larger
KEPT_FILE = ".kept"
CHECKSUM_LENGTH = 8
FAILURES = sqlite3.Error, UnicodeDecodeError  # the second, where SQLite's message quotes damaged bytes
WAIT = 2  # seconds, for another build that is writing


def cache_folder(given: File | None) -> Path:
    return Source.of(given).path if given else user_cache_path("module5", appauthor=False) / "conversions"


@cache
def edition_of(*folders: Path) -> bytes:
    """Changes with the code and the rules in these folders, so that no old result hides a new check."""
    files = (path for top in folders for path in sorted(top.rglob("*")) if path.suffix in (".py", ".toml"))
    return hashlib.sha256(b"".join(path.read_bytes() for path in files)).digest()


def key_of(file: BinaryIO, edition: bytes, *circumstances: object) -> str:
    """`circumstances` are what else the result depends on, such as the file's name."""
    digest = hashlib.sha256(edition + ascii(circumstances).encode())
    while block := file.read(1 << 16):  # hashlib's own way clears a quarter of a megabyte for each file
        digest.update(block)
    return digest.hexdigest()


def keep_file(folder: Path, content: bytes) -> str:
    """Returns the digest by which it is fetched."""
    digest = hashlib.sha256(content).hexdigest()
    unfinished = folder / f"{uuid.uuid4().hex}{KEPT_FILE}"  # another build may have the same file open
    with suppress(OSError):
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        try:
            unfinished.write_bytes(content)
            replace_file(unfinished, folder / f"{digest}{KEPT_FILE}")
        finally:
            remove_file(unfinished)
    return digest


def fetch_file(folder: Path, digest: str) -> Path | None:
    """None unless it is just as it was kept."""
    path = folder / f"{digest}{KEPT_FILE}"
    with suppress(OSError):
        if hashlib.sha256(path.read_bytes()).hexdigest() == digest:
            path.touch()
            return path
    return None


def forget_unused_files(folder: Path, wanted: Container[str] = ()) -> None:
    """`wanted` are the digests of those that are about to be fetched."""
    with suppress(OSError):
        for path in folder.glob(f"*{KEPT_FILE}"):
            if path.stem not in wanted and time.time() - path.stat().st_mtime > DAYS_FILES_KEPT * DAY:
                remove_file(path)


class Remembered:
    """Plain data, as JSON has it, by key."""

    def __init__(self, folder: Path):
        self.path = folder / FILE

    def fetch(self, keys: Iterable[str]) -> dict[str, Any]:
        found = {}
        with self._database() as database:
            wanted = json.dumps(list(keys))
            of_wanted = "key IN (SELECT value FROM json_each(?))"
            for key, result in database.execute(f"SELECT key, result FROM results WHERE {of_wanted}", [wanted]):
                with suppress(TypeError, ValueError):
                    found[key] = _checked(key, result)
            today = _today()
            database.execute(f"UPDATE results SET used = ? WHERE used < ? AND {of_wanted}", [today, today, wanted])
        return found

    def keep(self, results: dict[str, Any]) -> None:
        if not results:
            return
        today = _today()
        with self._database() as database:
            database.execute("DELETE FROM results WHERE used < ?", [today - DAYS_KEPT])
            rows = ((key, _with_checksum(key, json.dumps(result)), today) for key, result in results.items())
            database.executemany("REPLACE INTO results VALUES (?, ?, ?)", rows)

    @contextmanager
    def _database(self) -> Iterator[sqlite3.Connection]:
        """A failure ends the block quietly. Where the file cannot be used, an empty database stands in."""
        with suppress(*FAILURES), closing(self._connect()) as database, database:
            yield database

    def _connect(self) -> sqlite3.Connection:
        try:
            self.path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            return _with_table(sqlite3.connect(self.path, timeout=WAIT))
        except (OSError, sqlite3.OperationalError):  # no room, no permission, or busy
            pass
        except (sqlite3.DatabaseError, UnicodeDecodeError):  # damaged, so the next build starts it anew
            with suppress(OSError):
                remove_file(self.path)
        return _with_table(sqlite3.connect(":memory:"))


def _with_checksum(key: str, text: str) -> str:
    """SQLite does not notice a changed digit, which could put one file's pages in the place of another's."""
    return f"{zlib.crc32(f'{key}{text}'.encode()):08x}{text}"


def _checked(key: str, stored: str) -> Any:
    text = stored[CHECKSUM_LENGTH:]
    if stored != _with_checksum(key, text):
        raise ValueError("The result is not as it was kept.")
    return json.loads(text)


def _with_table(database: sqlite3.Connection) -> sqlite3.Connection:
    try:
        database.execute("CREATE TABLE IF NOT EXISTS results (key TEXT PRIMARY KEY, result TEXT, used INTEGER)")
        database.execute("CREATE INDEX IF NOT EXISTS by_use ON results (used)")
    except FAILURES:
        database.close()
        raise
    return database


def _today() -> int:
    return int(time.time() // DAY)
