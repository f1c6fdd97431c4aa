from django.urls import reverse

from tests.acrf.crfs import Built, rave, write_crf
from tests.helpers import write_csv


def send(client, url, **fields):
    return client.post(url, fields | {"state": client.get(url).context["state"]}, follow=True)


def test_corrections_survive_a_new_version_of_the_crf(client, study, upload, press_build, tmp_path):
    matrix = write_csv(tmp_path / "visits.csv", [["Visit", "Form"], ["Week 1", "Vital Sings"], ["Week 2", "ECG"]])
    upload(write_crf(tmp_path / "acrf.pdf", rave("Vital Signs"), rave("ECG"), ["Notes of the diary"]), matrix)
    visits = reverse("acrf-visits", args=[study.pk])
    send(client, reverse("acrf-piece", args=[study.pk, 2]), form="Diary", domains="qs")
    send(client, visits, match="Vital Sings")
    send(client, visits, cell=["0-0", "1-0", "2-1"])

    pages = rave("Consent"), rave("Vital Signs", generated="2 May"), rave("ECG", "New?"), ["Notes of the diary"]
    upload(write_crf(tmp_path / "acrf-v2.pdf", *pages))
    built = Built(press_build("acrf").outputs.get(use="main").local_path, [])
    assert built.tree("Visits") == [
        ("Week 1", "Vital Signs", 2), ("Week 1", "ECG", 3), ("Week 2", "Diary", 4), ("Running Records", "Consent", 1),
    ]  # fmt: skip
    assert built.domains == {("QS", "Diary")}


def test_a_form_that_someone_else_has_changed_is_not_saved(client, study, upload, tmp_path):
    upload(write_crf(tmp_path / "acrf.pdf", rave("ECG")))
    url = reverse("acrf-piece", args=[study.pk, 0])
    state = client.get(url).context["state"]
    send(client, url, form="First")
    assert "Someone else" in client.post(url, {"form": "Second", "state": state}).text
    assert ">First<" in client.get(reverse("acrf-pages", args=[study.pk])).text


def test_the_public_files_are_recognized(study, upload, reference):
    upload(*(reference / "acrf/pilot").iterdir(), *(reference / "acrf/odm").glob("*.xml"))
    assert set(study.files.values_list("taken_for", flat=True)) == {"acrf", "sdtm-define", "dataset", "acrf-matrix"}


def test_the_encoding_is_chosen_in_the_options(client, study, upload, press_build, tmp_path):
    upload(write_crf(tmp_path / "acrf.pdf", rave("ECG")), ("visits.csv", "Form,Скрининг\nECG,X".encode("cp1251")))
    study.deliverables.filter(kind="acrf").update(options={"encoding": "windows-1251"})
    assert "Скрининг" in client.get(reverse("acrf-visits", args=[study.pk])).text
    assert Built(press_build("acrf").outputs.get(use="main").local_path, []).tree("Visits") == [("Скрининг", "ECG", 1)]


def test_a_matrix_whose_bytes_are_not_western_is_kept_for_its_encoding(client, study, upload, press_build, tmp_path):
    upload(write_crf(tmp_path / "acrf.pdf", rave("ECG")), ("visits.csv", "Form,スクリーニング\nECG,X".encode("cp932")))
    study.deliverables.filter(kind="acrf").update(options={"encoding": "cp932"})
    built = Built(press_build("acrf").outputs.get(use="main").local_path, [])
    assert built.tree("Visits") == [("スクリーニング", "ECG", 1)]


def test_doubtful_pages_come_first_until_they_are_corrected(client, study, upload, tmp_path):
    pages = (
        ["#AB1: ECG (EG) [frmEG_A]", "@EG = ECG Test Results", "@EGORRES"],
        ["#AB1: ECG (EG) [frmEG_B]", "Date"],
        ["#Adverse <b>Events", "Term"],
        ["#AB1: Labs (LB) [frmLB]", "@See page 9"],
    )
    upload(write_crf(tmp_path / "acrf.pdf", *pages))
    url = reverse("acrf-pages", args=[study.pk])
    shown = client.get(url)
    assert [row.page for row in shown.context["page"]] == [3, 4, 1, 2]
    assert "2 pages to check" in shown.text and "</span> “Adverse &lt;b&gt;Events” in" in shown.text

    offered = [client.get(reverse("acrf-piece", args=[study.pk, index])) for index in (2, 3)]
    assert [page.context["headings"] for page in offered] == [["Adverse <b>Events"], []]
    assert 'data-fills="id_form" value="Adverse &lt;b&gt;Events"' in offered[0].text

    send(client, reverse("acrf-piece", args=[study.pk, 2]), form="Adverse Events")
    shown = send(client, reverse("acrf-piece", args=[study.pk, 0]), form="Resting ECG", everywhere="on")
    assert [row.piece.form for row in shown.context["page"]] == [
        "Labs",
        "Resting ECG",
        "ECG [frmEG_B]",
        "Adverse Events",
    ]


def test_a_doubt_is_shown_at_one_form_of_a_page_with_two(client, study, upload, tmp_path):
    matrix = write_csv(tmp_path / "visits.csv", [["Visit", "Form"], ["Week 1", "ECG"]])
    upload(write_crf(tmp_path / "acrf.pdf", rave("ECG")), matrix)
    shown = send(client, reverse("acrf-piece", args=[study.pk, 0]), form="ECG", also="ECG Findings")
    assert [(row.piece.form, len(row.doubts)) for row in shown.context["page"]] == [("ECG Findings", 1), ("ECG", 0)]
    at_page = client.get(reverse("acrf-pages", args=[study.pk]), {"at": 1})
    assert at_page.url == reverse("acrf-piece", args=[study.pk, 1])
