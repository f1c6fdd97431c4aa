import pytest

from tests.acrf.crfs import QUESTIONS, build, build_pages
from tests.helpers import write_csv

OF_THE_STUDY = [("Surgery", "Vitals"), ("Surgery", "Labs"), ("Discharge", "Vitals")]
NUMBERED = [("Week 1", "Vitals"), ("Week 1", "Labs"), ("Cycle 2 Day 8", "Vitals"), ("End of Study", "Vitals")]


def headed(*headings):
    return [[f"#{heading}", *QUESTIONS] for heading in headings]


def casebook(layout, planned):
    return headed(*(layout.format(visit=visit, form=form) for visit, form in planned))


def numbered(planned):
    return [(visit, form, page) for page, (visit, form) in enumerate(planned, 1)]


@pytest.mark.parametrize("layout", ["{form} {visit}", "{visit} {form}"])
def test_a_visit_with_no_sign_before_or_after_the_form(tmp_path, layout):
    pages = casebook(layout, NUMBERED)
    pages[0].append("@VSORRES")
    pages[2].append("@See page 1")
    built = build_pages(tmp_path, *pages)
    assert built.tree("Visits") == numbered(NUMBERED)
    assert not built.found("acrf.see-page") and not built.found("acrf.visits-guessed")


@pytest.mark.parametrize("layout", ["{visit}: {form}", "{form} - {visit}", "{form} ({visit})"])
def test_a_studys_own_visits_beside_known_ones(tmp_path, layout):
    planned = [*NUMBERED[:2], *OF_THE_STUDY]
    built = build_pages(tmp_path, *casebook(layout, planned))
    assert built.tree("Visits") == numbered(planned)
    [guessed] = built.found("acrf.visits-guessed")
    assert len(guessed.items) == 1 and guessed.items[0].startswith("“Discharge”")
    assert any("“Surgery”" in found.message for found in built.found("acrf.visits"))
    assert build(built.path, tmp_path / "again").tree("Visits") == numbered(planned)


def test_only_a_studys_own_visits_are_a_guess(tmp_path):
    built = build_pages(tmp_path, *casebook("{visit}: {form}", OF_THE_STUDY))
    assert built.tree("Visits") == numbered(OF_THE_STUDY)
    assert len(built.found("acrf.visits-guessed")[0].items) == 2


@pytest.mark.parametrize("layout", ["{visit}: {form}", "{form} {visit}"])
@pytest.mark.parametrize("witness", ["tv", "matrix"])
def test_tv_or_a_matrix_makes_them_certain(tmp_path, layout, witness):
    path = write_csv(tmp_path / f"{witness}.csv", [["VISIT", "Form"], *OF_THE_STUDY])
    built = build_pages(tmp_path, *casebook(layout, OF_THE_STUDY), **{witness: path})
    assert built.tree("Visits") == numbered(OF_THE_STUDY) and not built.found("acrf.visits-guessed")


@pytest.mark.parametrize(
    "names",
    [
        ["Labs: Chemistry", "Labs: Hematology", "Scan: Chest", "Scan: Head"],
        ["PHQ Week 2 Recall", "PHQ Week 4 Recall", "Vitals"],
        ["Vitamin D2", "Vitamin D3"],
        ["Biopsy Screening", "Event Follow-up", "Pregnancy Follow-up", "Urine Screening"],
    ],
    ids=lambda names: names[0],
)
def test_names_that_only_look_so_stay_whole(tmp_path, names):
    built = build_pages(tmp_path, *headed(*names))
    assert not built.tree("Visits") and [form for form, _ in built.tree("Forms")] == names


def test_a_group_of_forms_among_visits_is_no_visit(tmp_path):
    groups = ["Labs: Chemistry", "Labs: Hematology"]
    built = build_pages(tmp_path, *casebook("{visit}: {form}", NUMBERED), *headed(*groups))
    assert [form for visit, form, _ in built.tree("Visits") if visit == "Running Records"] == groups
    assert len(built.found("acrf.heading-without-visit")) == 2


@pytest.mark.parametrize(
    "logs",
    [
        [["#Logs"], *headed("Comments", "Deviations")],
        [["Common Forms"], *headed("Comments", "Deviations")],
        [["Event: Logs", "#Comments", *QUESTIONS], *headed("Deviations")],
        [["#Study Logs", "#Comments", *QUESTIONS], *headed("Deviations")],
        headed("Logs: Comments", "Logs: Deviations"),
    ],
    ids=lambda logs: logs[0][0],
)
def test_forms_under_logs_need_no_visit(tmp_path, logs):
    pages = casebook("{visit}: {form}", NUMBERED)
    built = build_pages(tmp_path, *pages[:3], *logs, pages[3], *headed("Death"))
    running = [form for visit, form, _ in built.tree("Visits") if visit == "Running Records"]
    assert running == ["Comments", "Deviations", "Death"]
    assert ["Death" in found.message for found in built.found("acrf.heading-without-visit")] == [True]
