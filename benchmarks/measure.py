"""Timing whole commands, with the peak memory of their process trees."""

import compileall
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import psutil

from submissions.kinds.packages import kind_names

MODULE5 = [sys.executable, "-m", "submissions"]


@dataclass(frozen=True)
class Measured:
    seconds: float
    megabytes: float

    def __str__(self):
        return f"{self.seconds:.2f} s, {self.megabytes:.0f} MB"


@cache
def compile_sources():
    """As pip does when it installs the wheel, and has done for the baselines' libraries."""
    for package in "submissions", *kind_names():
        compileall.compile_dir(Path(__file__).parents[1] / package, quiet=1)


def run(*command, statuses=(0,), with_memory=True, **options):
    compile_sources()
    began = time.perf_counter()
    process = subprocess.Popen(list(map(str, command)), stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, **options)
    ended = threading.Event()
    with ThreadPoolExecutor(1) as pool:
        peak = pool.submit(peak_memory, psutil.Process(process.pid), ended) if with_memory else None
        process.wait()
        seconds = time.perf_counter() - began
        ended.set()
    if process.returncode not in statuses:
        raise SystemExit(f"status {process.returncode} from {' '.join(map(str, command[:12]))}")
    return Measured(seconds, peak.result() / 1e6 if peak else 0)


def peak_memory(process, ended):
    """Sampled ten times a second. More often would take time from a command that uses both cores."""
    peak = 0
    while not ended.wait(0.1):
        with suppress(psutil.Error):
            peak = max(peak, sum(member.memory_info().rss for member in [process, *process.children(recursive=True)]))
    return peak


def best_of(times, *command, **options):
    return min((run(*command, **options) for _ in range(times)), key=lambda timed: timed.seconds)


def in_turns(count, first, second):
    """Two measurements in pairs, so that a slow minute of the machine falls on both.

    Returns the pair with the median ratio of the second's time to the first's, and that ratio with its range.
    """
    pairs = sorted(((first(), second()) for _ in range(count)), key=lambda pair: pair[1].seconds / pair[0].seconds)
    ratios = [two.seconds / one.seconds for one, two in pairs]
    return *pairs[count // 2], median_of(ratios)


def median_of(ratios):
    ratios, count = sorted(ratios), len(ratios)
    return f"{ratios[count // 2]:.2f} (the median of {count}, {ratios[0]:.2f} to {ratios[-1]:.2f})"


def timed(work):
    began = time.perf_counter()
    work()
    return time.perf_counter() - began
