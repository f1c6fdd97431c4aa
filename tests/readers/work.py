"""What the tests have a reader do."""

import os
import time

from submissions.engine.findings import Refusal
from submissions.readers.pool import report


def refuse(source):
    print("a library's chatter")
    report("Reading", 0.5)
    raise Refusal("test.refused", "No.", source.location)


def crash(source):
    os._exit(9)


def hoard(source):
    hoarded = b"x" * 300_000_000
    time.sleep(30)
    return len(hoarded)


def wait_for_file(path):
    path.with_suffix(".begun").write_text(str(os.getpid()))
    while not path.exists():
        time.sleep(0.02)


def count_studies():
    from submissions.models import Study

    return Study.objects.count()


def crash_once(mark):
    if not mark.exists():
        mark.touch()
        os._exit(9)
    return "read"
