"""500 programs with 250 MB of logs, against the paper's bare substring filter.

python -m benchmarks.progtoc REFERENCE_DATA
"""

import sys
import tempfile
from pathlib import Path

from benchmarks.measure import MODULE5, in_turns, run

FILTER = """
import pathlib, sys
kept = 0
for path in pathlib.Path(sys.argv[1]).iterdir():
    for line in path.open(encoding="latin-1"):
        text = line.upper()
        kept += "NOTE:" in text and ("ADATA." in text or "SDTM." in text) or "MPRINT" in text or "%LET TABNUM" in text
"""
PROGRAMS, SIZE = 500, 500_000

if __name__ == "__main__":
    # The public SAS logs in turn, each repeated to size as one run.
    logs = [path.read_bytes() for path in sorted(Path(sys.argv[1], "logs").rglob("*.log")) if "logrx" not in str(path)]
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        for name in "programs", "logs":
            (folder / name).mkdir()
        for n in range(PROGRAMS):
            log = logs[n % len(logs)]
            body = log[log.index(b"\n", 3000) :]
            (folder / f"programs/t_{n}.sas").write_text("data x; set adam.adsl; run;\n" * 200)
            (folder / f"logs/t_{n}.log").write_bytes((log + body * (SIZE // len(body)))[:SIZE])
        command = "progtoc", folder / "programs", "--logs", folder / "logs", "--out", folder / "out"
        bare, ours, ratio = in_turns(
            5,
            lambda: run(sys.executable, "-c", FILTER, folder / "logs"),
            lambda: run(*MODULE5, *command, statuses=(0, 1)),
        )
        print(f"module5: {ours}; the filter: {bare}; times as long: {ratio}")
