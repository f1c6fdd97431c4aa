"""The pilot's 30 RTFs, cold and after one change, against one plain LibreOffice batch; and 2,000 PDFs.

python -m benchmarks.tlf REFERENCE_DATA
"""

import shutil
import sys
import tempfile
from pathlib import Path

from benchmarks.bundling import write_pdf
from benchmarks.measure import MODULE5, best_of, run

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        shutil.copytree(Path(sys.argv[1], "tlf/pilot-rtf"), folder / "rtf", copy_function=shutil.copyfile)
        office = ["soffice", f"-env:UserInstallation={(folder / 'profile').as_uri()}", "--convert-to", "pdf"]
        plain = best_of(2, *office, "--outdir", folder / "plain", *folder.glob("rtf/*.rtf"))
        ours = [*MODULE5, "tlf", folder / "rtf", "--cache", folder / "cache", "--out", folder / "out"]
        cold, small = run(*ours), min(folder.glob("rtf/*.rtf"), key=lambda path: path.stat().st_size)
        small.write_bytes(small.read_bytes().replace(b"Summary", b"Overview"))
        again = run(*ours)
        print(f"soffice: {plain}")
        for name, timed in ("cold", cold), ("one file changed", again):
            print(f"module5, {name}: {timed}; {plain.seconds / timed.seconds:.1f} times as fast")
        (folder / "pdf").mkdir()
        for n in range(2000):
            write_pdf(folder / f"pdf/t{n}.pdf", f"Table 14.{n}: A title", 3)
        print(f"2,000 PDFs of 3 pages: {run(*MODULE5, 'tlf', folder / 'pdf', '--out', folder / 'out')}")
