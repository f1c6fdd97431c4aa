"""Comparing two bundles that differ in one number, against building one of them from RTF.

python -m benchmarks.compare [PAGES]
"""

import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.long_table import write_long_table
from benchmarks.measure import MODULE5


def timed(*arguments):
    start = time.perf_counter()
    done = subprocess.run([*MODULE5, *map(str, arguments)], capture_output=True, encoding="utf-8", check=False)
    return time.perf_counter() - start, done


def change_one_number(path):
    text = path.read_bytes()
    digit = re.compile(rb"\d(?=\.\d\d\\cell)").search(text, len(text) // 2)
    other = str((int(digit[0]) + 1) % 10).encode()
    path.write_bytes(text[: digit.start()] + other + text[digit.end() :])


def main(pages):
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        listing = folder / "outputs" / "listing.rtf"
        listing.parent.mkdir()
        write_long_table(listing, pages)
        for name in "old", "new":
            seconds, done = timed("tlf", listing.parent, "--cache", folder / f"{name}-cache", "--out", folder / name)
            done.check_returncode()
            print(f"Building the {name} bundle: {seconds:.1f} s")
            change_one_number(listing)
        seconds, done = timed("compare", folder / "old/tlf.pdf", folder / "new/tlf.pdf", "--out", folder / "report")
        print(done.stdout, done.stderr, sep="", end="")
        if done.returncode != 1:
            sys.exit("The changed number was not found.")
        print(f"Comparing them, with the report: {seconds:.1f} s")


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 3000)
