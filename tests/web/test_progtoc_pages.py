import io
import zipfile

import pikepdf
import pytest
from django.urls import reverse

from tests.helpers import page_texts
from tests.web.test_mending import links_in


@pytest.fixture
def built(study, upload, example, press_build):
    upload(*(file for name in ("programs", "logs", "macros") for file in (example / name).iterdir()))
    return press_build("progtoc")


def test_the_table_is_searched_traced_and_edited(client, study, built, press_build):
    found = client.get(reverse("progtoc-table", args=[study.pk]), {"q": "adae"})
    assert [row["source"] for row in found.context["page"]] == ["adae.sas", "t_events.sas"]
    url = reverse("progtoc-row", args=[study.pk], query={"row": found.context["page"][1]["key"]})
    row = client.get(url)
    assert "read from the data set ADAM.ADAE" in row.text and "t_events.log, line" in row.text
    client.post(url, {"kind": "Listing", "output": "My <b>name", "state": row.context["state"]})
    assert "Listing My <b>name" in page_texts(press_build("progtoc").outputs.get(use="main").local_path)[0]


def test_a_finding_opens_its_programs_only_row_or_its_several(client, study, upload, press_build):
    two = b"data adam.one; set sdtm.dm; run; data adam.two; set sdtm.ae; run; %include 'gone.sas';"
    upload(("idle.sas", b"%put Nothing;"), ("not_idle.sas", two))
    links = dict(links_in(client.get(press_build("progtoc").get_absolute_url()).text))
    assert client.get(links["Edit idle.sas in the table"], follow=True).context["row"]["source"] == "idle.sas"
    several = client.get(links["Edit not_idle.sas in the table"], follow=True).context["page"]
    assert [row["source"] for row in several] == ["not_idle.sas"] * 2


def test_the_flow_runs_from_left_to_right(client, study, built):
    places = {box.label: box.x for box in client.get(reverse("progtoc-flow", args=[study.pk])).context["boxes"]}
    order = [places[name] for name in ("DM", "adsl.sas", "ADSL", "adae.sas", "ADAE", "t_events.sas", "Table: 14.3.1")]
    assert order == sorted(set(order))


def test_a_pairing_is_corrected(client, study, built, press_build):
    url = reverse("progtoc-logs", args=[study.pk])
    page = client.get(url).context
    client.post(url, {f"log-{list(dict(page['pairs'])).index('adae.sas')}": "", "state": page["state"]})
    assert press_build("progtoc").findings.get(code="progtoc.no-log").items == ["adae.sas"]


def test_the_rows_of_a_cut_off_log_are_marked(client, study, upload, example, press_build):
    log = (example / "logs/adae.log").read_text()
    upload(example / "programs/adae.sas", ("adae.log", log[: log.index(" sdtm.ae")].encode()))
    press_build("progtoc")
    table = client.get(reverse("progtoc-table", args=[study.pk]))
    row = client.get(reverse("progtoc-row", args=[study.pk]), {"row": table.context["page"][0]["key"]})
    assert "Partial log" in table.text and "adae.log is cut off" in row.text


def test_a_large_flow_has_pages_an_index_and_a_focus(client, study, built, monkeypatch):
    monkeypatch.setattr("progtoc.views.PROGRAMS_PER_PICTURE", 4)

    def programs(**query):
        boxes = client.get(reverse("progtoc-flow", args=[study.pk]), query).context["boxes"]
        return {box.label for box in boxes if box.kind == "program"}

    assert len(programs()) == 4 and len(programs() | programs(page=2)) == 7
    assert 'href="?dataset=ADSL">ADSL <span>6<' in client.get(reverse("progtoc-flow", args=[study.pk])).text
    assert programs(dataset="ADAE") == {"adae.sas", "t_events.sas"}
    assert programs(program="adsl.sas", q="demog") == {"t_demographics.sas"}
    assert "adrg-section-7.docx" in client.get(built.get_absolute_url()).text


def test_a_dataset_that_was_uploaded_from_an_adam_folder_is_linked_there(study, upload, example, press_build):
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w") as packed:
        packed.writestr("study/adam/efficacy.csv", "STUDYID,USUBJID,AVAL\nS1,S1-1,3\n")
        packed.writestr("study/programs/t_eff.sas", "proc print data=adam.efficacy; run;")
    upload(("study.zip", archive.getvalue()))
    with pikepdf.open(press_build("progtoc").outputs.get(use="main").local_path) as pdf:
        links = {str(link.A.F.F) for link in pdf.pages[0].Annots}
    assert "../datasets/efficacy.xpt" in links


def test_r_markdown_and_quarto_files_are_programs(client, study, upload, press_build):
    document = b'---\ntitle: "Deaths"\n---\n```{r}\nadsl <- haven::read_xpt("adsl.xpt")\n```\n'
    upload(("t_deaths.Rmd", document), ("l_deaths.qmd", document))
    assert [file.taken_for for file in study.files.all()] == ["program", "program"]
    press_build("progtoc")
    rows = client.get(reverse("progtoc-table", args=[study.pk])).context["page"]
    found = [(row["source"], row["kind"], list(row["inputs"])) for row in rows]
    assert found == [("l_deaths.qmd", "Listing", ["ADSL"]), ("t_deaths.Rmd", "Table", ["ADSL"])]


def test_a_row_with_no_class_is_edited_without_getting_one(client, study, upload, press_build):
    upload(("run_all.sas", b"proc options; run;"))
    press_build("progtoc")
    url = reverse("progtoc-row", args=[study.pk], query={"row": "run_all.sas: "})
    row = client.get(url)
    assert '<option value="" selected>' in row.text
    client.post(url, {"kind": "", "output": "Runs the others", "state": row.context["state"]})
    (edited,) = client.get(reverse("progtoc-table", args=[study.pk])).context["page"]
    assert (edited["kind"], edited["output"]) == ("", "Runs the others")
