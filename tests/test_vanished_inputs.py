"""A file that has gone between being listed and being read is named."""

import pytest

from acrf.engine.build import build_acrf
from bimo.engine.build import build_bimo
from bimo.engine.options import StudyInput
from progtoc.engine.build import build_progtoc
from submissions.engine.findings import Refusal
from submissions.engine.runs import Source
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
