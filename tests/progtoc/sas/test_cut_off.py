import re

import pytest

from progtoc.engine.sas.log_ends import why_cut_off
from progtoc.engine.sas.log_text import LogText
from tests.helpers import page_texts
from tests.progtoc.logs import build, log_of, read, wrote

USED = "NOTE: DATA statement used (Total process time):"
FIRST = ["data adam.adsl;", "  set sdtm.dm (keep=usubjid);", "run;", read("SDTM.DM"), wrote("ADAM.ADSL"), USED]
SECOND = ["data adam.adae;", "  merge adam.adsl", "    sdtm.ae;", "run;", read("SDTM.AE"), wrote("ADAM.ADAE"), USED]
BATCH = ["NOTE: SAS initialization used:", *FIRST]


def code_of(lines):
    return "\n".join(line for line in lines if not line.startswith(("NOTE", "MPRINT"))) + "\n"


def why(log, program, **layout):
    return why_cut_off(LogText("a.log", log_of(log, **layout)), code_of(program))


@pytest.mark.parametrize("layout", [{}, {"width": 64, "page": 4}])
@pytest.mark.parametrize(
    ("log", "program", "reason"),
    [
        (FIRST + SECOND[:2], [], "middle of a statement"),
        ([*FIRST, "%report(data=a,"], [], "middle of a statement"),
        ([*FIRST, "%report", "MPRINT(REPORT):   proc sort da"], ["%report"], "middle of a statement"),
        (FIRST + SECOND[:3], [], "middle of a step"),
        (FIRST + SECOND[:5], FIRST + SECOND, "middle of a step"),
        ([*FIRST, "%report", "MPRINT(REPORT):   proc sort data=a;"], ["%report"], "middle of a step"),
        (FIRST, FIRST + SECOND, "only the first part"),
        (FIRST, [*FIRST, "%report"], "only the first part"),
    ],
)
def test_evidence_that_a_log_is_cut_off(log, program, reason, layout):
    assert reason in why(log, program, **layout)


@pytest.mark.parametrize(
    ("lines", "unechoed"),
    [
        (["%report(a, b=(1))"], []),
        (["%report(where=%str(a;b),", "  by=c)"], []),
        (["/* data x; that's all */"], []),
        (["%macro spare;", "data x; set y;", "%mend;"], []),
        (["proc sql;", "select * from a;"], []),
        (["proc print data=a;", "run"], []),
        (["proc printto; run;"], ["%check_log(adsl)"]),
        (["options nosource;"], SECOND),
        (["endsas;"], SECOND),
        ([], ["/* data adam.old; run; */", "* %gone;"]),
        (["options nonotes;", "data x; run;"], []),
    ],
)
def test_how_a_whole_log_may_end(lines, unechoed):
    assert why(FIRST + lines, FIRST + lines + unechoed) == ""


def test_a_batch_log_ends_with_its_closing_note():
    assert "closing note" in why(BATCH, FIRST, page=5)
    assert why([*BATCH, "NOTE: The SAS System used:"], FIRST, page=5) == why(BATCH, FIRST) == ""


def test_a_log_that_lost_its_start():
    log = log_of(FIRST + SECOND)
    rest = LogText("a.log", log[log.index(USED) :])
    assert "begins in the middle" in why_cut_off(rest, code_of(FIRST + SECOND))
    assert why_cut_off(rest, code_of(["/* A heading */", *SECOND])) == ""


def test_its_rows_do_not_look_complete(tmp_path):
    files = {f"programs/{name}.sas": code_of(FIRST + SECOND) for name in "ab"}
    built = build(tmp_path, files | {"logs/a.log": FIRST, "logs/b.log": FIRST + SECOND})
    assert built.rows("Read From") == [("Partial log and source",)] * 2 + [("Log",)] * 2
    assert built.items("log.cut-off") == ["a.log"]
    assert "Partial log and source means" in page_texts(built.out / "programs/program-toc.pdf")[0]


def test_the_public_logs_are_whole_and_their_first_halves_are_not(reference):
    for path in (path for path in (reference / "logs").rglob("*.log") if "logrx" not in str(path)):
        text = path.read_text(encoding="latin-1")
        whole = LogText(path.name, text)
        echoed = list(re.finditer(r"\n\d+  +([^\s!+].*)", text))
        program = "\n".join(re.findall(r"\n\d+  +([^\s!+].*)", whole.text))
        assert why_cut_off(whole, program) == "", path.name
        assert why_cut_off(LogText(path.name, text[: echoed[len(echoed) // 2].end()]), program), path.name


def test_a_line_that_is_echoed_in_parts_is_not_missing():
    log = log_of(FIRST) + "4          quit;\n4        !       ods rtf close;\n"
    assert why_cut_off(LogText("a.log", log), code_of([*FIRST, "quit; ods rtf close;"])) == ""


@pytest.mark.parametrize(
    ("line", "is_cut"),
    [
        ("NOTE: There were 3 observations read fr", True),
        ("      cpu ti", True),
        ("      cpu time            0.01 seconds", False),
        ("NOTE: Writing RTF Body file: a.rtf", False),
        ("NOTE: Finished by smith", False),
    ],
)
def test_a_last_line_with_no_line_end(line, is_cut):
    lines = [*FIRST, "%put NOTE: Finished by &sysuserid;"]
    assert bool(why_cut_off(LogText("a.log", log_of(lines) + line), code_of(lines))) == is_cut
