"""A file that has gone between being listed and being read is named, and so is a link that leads nowhere."""

import json

import pytest
from click.testing import CliRunner

from acrf.engine.build import build_acrf
from bimo.engine.build import build_bimo
from bimo.engine.options import StudyInput
from progtoc.engine.build import build_progtoc
from submissions.cli.main import main
from submissions.engine.findings import Refusal
from submissions.engine.runs import Source
from tests.bimo.studies import subject
from tests.helpers import write_csv
from tests.pdfs import write_pdf
from tlf.engine.build import build_tlf


def build_bimo_of(data, out):
    return build_bimo([StudyInput(data)], out)


@pytest.mark.parametrize(
    ("build", "name"),
    [(build_bimo_of, "adsl.xpt"), (build_acrf, "crf.pdf"), (build_tlf, "t-1.rtf"), (build_progtoc, "adsl.sas")],
)
def test_a_build_refuses_it(tmp_path, build, name):
    with pytest.raises(Refusal) as refusal:
        build(Source(tmp_path / "gone", name), tmp_path / "out")
    assert (refusal.value.finding.code, refusal.value.finding.location.file) == ("input.missing", name)


@pytest.mark.posix
@pytest.mark.parametrize("command", ["bimo", "tlf", "progtoc", "check"])
def test_a_dead_link_is_named_and_stops_nothing(tmp_path, command):
    folder = write_csv(tmp_path / "in/adsl.csv", [subject(1)]).parent
    write_pdf(folder / "t-1.pdf", "Table 1 Age")
    (folder / "adsl.sas").write_text("data adam.adsl; set sdtm.dm; run;")
    (folder / ".#notes").symlink_to("an editor's lock")
    (folder / "adae.xpt").symlink_to(tmp_path / "unmounted/adae.xpt")
    ran = CliRunner().invoke(main, [command, str(folder), "--out", str(tmp_path / "out")])
    assert ran.exit_code in (0, 1)
    findings = json.loads((tmp_path / "out/findings.json").read_text())
    assert [found["items"] for found in findings if found["code"] == "input.dead-link"] == [["adae.xpt"]]
