"""The pilot's CRF against two Ghostscript passes; and growth up to 2,000 pages.

python -m benchmarks.acrf REFERENCE_DATA
"""

import sys
import tempfile
from pathlib import Path

from benchmarks.measure import MODULE5, best_of
from tests.acrf.crfs import rave, write_crf
from tests.helpers import read_xlsx

GS = ["gs", "-q", "-dBATCH", "-dNOPAUSE"]

if __name__ == "__main__":
    pilot = Path(sys.argv[1], "acrf/pilot/blankcrf.pdf")
    with tempfile.TemporaryDirectory() as scratch:
        out = Path(scratch)
        ours = best_of(3, *MODULE5, "acrf", pilot, "--out", out)
        passes = sum(
            best_of(2, *GS, f"-sDEVICE={device}", f"-sOutputFile={out}/gs", pilot).seconds
            for device in ("txtwrite", "pdfwrite")
        )
        print(f"module5: {ours}; Ghostscript: {passes:.2f} s; ours is {passes / ours.seconds:.1f} times as fast")
        for count in 500, 1000, 2000:
            notes = "@AE = Adverse Events", "@CM = Medications", "@VS = Vital Signs", *["@AETERM"] * 10
            write_crf(
                out / "crf.pdf", *(rave(f"Form {n % 50}", *notes, folder=f"Week {n // 50}") for n in range(count))
            )
            measured = best_of(2, *MODULE5, "acrf", out / "crf.pdf", "--out", out)
            print(f"{count:,} pages, {len(read_xlsx(out / 'bookmarks.xlsx')):,} bookmarks: {measured}")
