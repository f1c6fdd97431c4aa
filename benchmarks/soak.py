"""Small builds through a real `module5 serve`, whose worker is killed at random. None may be lost or doubled.

python -m benchmarks.soak [--builds 1000] [--kill-every 30] [--seed 1]
"""

import argparse
import hashlib
import io
import json
import random
import sys
import tempfile
import time
from collections import deque
from contextlib import suppress
from pathlib import Path

import psutil
import pypdf

from benchmarks.measure import compile_sources
from tests.acrf.crfs import rave, write_crf
from tests.installation import Installation, wait_for
from tests.team.services import Api

WAITING = 6  # builds that are queued or running at any time
RECORDS = """
import json
ended = AuditEntry.objects.filter(action__in=["Build finished", "Build failed"])
print(json.dumps({
    "builds": Build.objects.count(),
    "taken_up_again": Build.objects.filter(attempt__gt=1).count(),
    "most_attempts": max(Build.objects.values_list("attempt", flat=True)),
    "endings": list(ended.values_list("subject", flat=True)),
}))
"""


def worker_of(server):
    """None between one worker's death and the next one's start."""
    for process in psutil.Process(server.pid).children():
        with suppress(psutil.Error):
            if "--with-parent" in process.cmdline():
                return process
    return None


def title_of(number):
    return f"Soak {number}"


def fault_in(api, build, number):
    """Each build has a top bookmark of its own, so that another's result cannot pass for it."""
    if build["status"] != "built":
        return f"Build {number} is {build['status']}"
    [pdf] = [output for output in build["outputs"] if output["use"] == "main"]
    content = api.ask("GET", f"outputs/{pdf['id']}").content
    if hashlib.sha256(content).hexdigest() != pdf["sha256"]:
        return f"Build {number}'s PDF is damaged"
    if pypdf.PdfReader(io.BytesIO(content)).outline[0].title != title_of(number):
        return f"Build {number} has another's PDF"
    return None


def soak(installation, builds, kill_every, seed):
    """Returns the faults, and the figures. A kill comes after 1 to twice `kill_every` builds, at any moment of one."""
    chance = random.Random(seed)
    api = Api(installation.serve().url, installation.token())
    crf = write_crf(installation.home / "acrf.pdf", rave("Demographics", "@DM (Demographics)", "@SEX", folder="Day 1"))
    study = api.study((crf.name, crf.read_bytes()))  # of all builds, a CRF of one page takes least
    waiting, faults, kills = deque(), [], 0
    next_kill = chance.randint(1, 2 * kill_every)
    for number in range(1, builds + 1):
        while len(waiting) < WAITING and (to_start := number + len(waiting)) <= builds:
            waiting.append(api.start(study, "acrf", study=title_of(to_start)))
        faults.append(fault_in(api, api.ended(waiting.popleft()), number))
        if number == next_kill:
            if kills or not waiting:
                time.sleep(chance.random())
            else:  # the first is aimed at a build that has just begun, since a short soak could miss them all
                wait_for(lambda: api(f"builds/{waiting[-1]}")["status"] != "queued")
            with suppress(psutil.NoSuchProcess):
                wait_for(lambda: worker_of(installation.server)).kill()
            kills += 1
            next_kill += chance.randint(1, 2 * kill_every)

    records = json.loads(installation.shell(RECORDS))
    endings = records.pop("endings")
    if not records["builds"] == len(endings) == len(set(endings)) == builds:
        faults.append(f"{records['builds']} builds have {len(endings)} endings, {len(set(endings))} of them distinct")
    return list(filter(None, faults)), records | {"kills": kills}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--builds", type=int, default=1000)
    parser.add_argument("--kill-every", type=int, default=30, help="builds, on average")
    parser.add_argument("--seed", type=int, default=1)
    asked = parser.parse_args()
    compile_sources()
    began = time.monotonic()
    with (
        tempfile.TemporaryDirectory() as home,
        Installation(Path(home), MODULE5_MAX_REQUESTS_PER_MINUTE="100000") as installation,
    ):
        faults, figures = soak(installation, asked.builds, asked.kill_every, asked.seed)
    print(f"{time.monotonic() - began:.0f} s", figures)
    print(*faults or ["None was lost or doubled."], sep="\n")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
