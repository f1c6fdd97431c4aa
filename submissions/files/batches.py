"""Placing an upload's files in short transactions, so that nobody waits long for the database."""

import threading
import time
from collections import Counter, deque
from collections.abc import Iterator
from contextlib import contextmanager

from django.db import connection

from submissions.files import placing, versions
from submissions.files.receipt import Receipt
from submissions.files.routine import place_routine
from submissions.files.under_way import UnderWay
from submissions.inputs import changing, precheck_soon
from submissions.models import StoredFile, Study
from submissions.permissions import Can

BATCH_SECONDS = 0.2
ROUTINE_FILES_PER_BATCH = 500
NAMESAKES_AT_ONCE = 50  # more than this meet each other as they do in the several requests of one drop
SQLITE_RETRY_SECONDS = 0.11  # SQLite keeps no queue: a writer that waits tries again ten times a second

_one_at_a_time = threading.Lock()
_next_turn = 0.0


def place_in_batches(
    study: Study, files: list[StoredFile], able: set[Can], receipt: Receipt, upload: UnderWay, is_last: bool
) -> None:
    """`is_last` is false while further requests of the drop are to come."""
    unplaced = _Unplaced(study, files)
    while True:
        with _turn_to_write(), changing(study, is_whole=False):
            unplaced.place_a_batch(able, receipt)
            left = unplaced.count()
            if left or not is_last:
                upload.note_part_in_use(1 - left / max(len(files), 1))
            else:
                upload.end()
        if not left:
            break
    if is_last:
        precheck_soon(study)


class _Unplaced:
    """Files with no namesake in the upload mostly go in by the hundred. The others go in name by name."""

    def __init__(self, study: Study, files: list[StoredFile]) -> None:
        self.study = study
        self.alone: list[StoredFile] = []
        self.groups: deque[list[StoredFile]] = deque()
        counts = Counter(file.name for file in files)
        for group in placing.in_groups(files):
            first = group[0]
            if counts[first.name] > 1 or versions.is_single(first):
                starts = range(0, len(group), NAMESAKES_AT_ONCE)
                self.groups.extend(group[start : start + NAMESAKES_AT_ONCE] for start in starts)
            else:
                self.alone.append(first)

    def count(self) -> int:
        return len(self.alone) + sum(map(len, self.groups))

    def place_a_batch(self, able: set[Can], receipt: Receipt) -> None:
        deadline = time.monotonic() + BATCH_SECONDS
        if self.alone:
            not_routine = place_routine(self.study, self.alone[:ROUTINE_FILES_PER_BATCH], receipt)
            self.groups.extend([file] for file in not_routine)
            del self.alone[:ROUTINE_FILES_PER_BATCH]
        while self.groups and not self.alone:
            placing.place(self.groups.popleft(), able, receipt)
            if time.monotonic() > deadline:
                break


@contextmanager
def _turn_to_write() -> Iterator[None]:
    """On SQLite, batches leave a gap between them in which everyone else can write."""
    global _next_turn
    if connection.vendor != "sqlite" or connection.in_atomic_block:
        yield
        return
    with _one_at_a_time:
        time.sleep(max(0, _next_turn - time.monotonic()))
        began = time.monotonic()
        yield
        ended = time.monotonic()
        _next_turn = ended + min(ended - began, SQLITE_RETRY_SECONDS)
