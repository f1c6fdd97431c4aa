"""A build that starts from nothing shares its work with an aide, and gives what one process alone gives."""

import subprocess
import sys

from submissions.example.files import write_example

BUILD = """
import sys
from datetime import date
from pathlib import Path

from bimo.engine import build
from bimo.engine.options import Options, StudyInput
from submissions.engine import aide

study, out, cores = Path(sys.argv[1]), Path(sys.argv[2]), int(sys.argv[3])
LOADED = "sorted({'pandas', 'pikepdf', 'pyreadstat', 'xlsxwriter', 'docx'} & set(__import__('sys').modules))"


class Watched(aide.Aide):
    def finish(self):
        print(self.start(eval, LOADED).result())
        super().finish()


aide.cores, build.Aide = lambda: cores, Watched
given = StudyInput(study / "data", study / "bimo-spec.xlsx", study / "fdf.xlsx")
result = build.build_bimo([given], out, Options(date=date(2025, 3, 4), per_site=True))
print(eval(LOADED))
(out / "findings.txt").write_text(ascii(result.findings), encoding="ascii")
"""


def built(study, out, cores):
    """What the aide and the build have loaded, and the files."""
    printed = subprocess.check_output([sys.executable, "-c", BUILD, study, out, str(cores)], encoding="ascii")
    return printed.splitlines(), {path.relative_to(out): path.read_bytes() for path in out.rglob("*.*")}


def test_the_aide_takes_the_writers_and_changes_no_byte(tmp_path):
    write_example(tmp_path / "study", 2, 8, 5)
    (in_aide, in_build), helped = built(tmp_path / "study", tmp_path / "two", cores=2)
    assert in_aide == "['docx', 'pikepdf', 'pyreadstat', 'xlsxwriter']" and in_build == "['pandas']"
    assert len(helped) > 15 and helped == built(tmp_path / "study", tmp_path / "one", cores=1)[1]
