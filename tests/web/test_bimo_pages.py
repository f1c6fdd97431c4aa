import html
import io
import re

import pandas as pd
from django.urls import reverse

from bimo.site_signals import rate_funnels
from submissions.models import Deliverable, Study
from submissions.studies.creation import create_study
from tests.helpers import read_xlsx, read_xpt

ADSL = b"STUDYID,USUBJID,SITEID,TRT01P,SAFFL,DTHFL\nS1,A,0101,Active,Y,Y\nS1,B,0101,Active,Y,\n"


def edit_link(client, study, sheet, name):
    page = client.get(reverse("bimo-spec", args=[study.pk]), {"sheet": sheet}).text
    return html.unescape(re.search(rf'href="([^"]+)" aria-label="Edit {name}"', page)[1])


def clinsite(build):
    return read_xpt(build.outputs.get(path__endswith="clinsite.xpt").local_path)


def test_a_form_edits_the_spec_and_the_builds_can_be_compared_and_traced(client, study, upload, press_build):
    upload(("adsl.csv", ADSL))
    press_build()
    link, typed = (
        edit_link(client, study, "Clinsite", "DEATH"),
        {"dataset": "ADSL", "where": "DTHFL is missing or DTHFL='Y'"},
    )
    assert "2 records of 2, in 2 subjects" in client.post(link, typed, headers={"HX-Request": "true"}).text
    assert "Did you mean DTHFL" in client.post(link, typed | {"where": "DTHF='Y'"}).text
    assert not study.files.filter(taken_for="bimo-spec")
    client.post(link, typed)
    build = press_build()
    assert clinsite(build)["DEATH"].tolist() == [2]
    assert (
        "<td>DEATH</td><td><del>1</del></td><td><ins>2</ins></td>"
        in client.get(reverse("bimo-compare", args=[build.pk])).text
    )
    trace = client.get(reverse("bimo-trace", args=[build.pk, 0, "DEATH"]))
    assert [each["USUBJID"] for each in trace.context["page"]] == ["A", "B"] and "DTHFL is missing" in trace.text
    assert "DTHFL is missing" in client.get(reverse("bimo-define", args=[build.pk])).text


def test_an_endpoint_and_a_listing_are_added_in_forms(client, loaded):
    form = reverse("bimo-spec-row", args=[loaded.pk])
    client.post(f"{form}?sheet=Endpoints", {"endpoint": "Rescue", "type": "Time to event", "dataset": "ADTTE"})
    client.post(
        f"{form}?sheet=Listings",
        {"number": "F4", "title": "Severe", "dataset": "ADAE", "where": 'AESEV="SEVERE"', "columns": "AETERM"},
    )
    workbook = client.get(reverse("bimo-spec-download", args=[loaded.pk])).getvalue()
    assert read_xlsx(io.BytesIO(workbook), "Endpoints")[0]["Endpoint"] == "Rescue"
    assert {"a.1", "f.3", "f.4"} <= {row["Number"] for row in read_xlsx(io.BytesIO(workbook), "Listings")}


def test_two_people_editing_one_spec_lose_nothing(client, study, upload):
    upload(("adsl.csv", ADSL))
    ind, nda = (edit_link(client, study, "Clinsite", name) for name in ("IND", "NDA"))
    client.post(ind, {"constant": "111", "name": "IND"})
    client.post(nda, {"constant": "222", "name": "NDA"})
    late = client.post(ind, {"constant": "333", "name": "IND"})
    assert "Someone else changed this" in late.text and 'value="333"' in late.text
    saved = read_xlsx(io.BytesIO(study.files.get(state="current", taken_for="bimo-spec").source.path.read_bytes()))
    assert {row["Variable Name"]: row["Programming Note"] for row in saved} == {"IND": "111", "NDA": "222"}


def test_the_fdf_template_has_the_studys_sites(client, loaded):
    rows = read_xlsx(io.BytesIO(client.get(reverse("bimo-fdf-template", args=[loaded.pk])).getvalue()))
    assert [(row["Site"], row["Country"]) for row in rows][1:3] == [("0102", "USA"), ("0103", "DEU")]


def test_a_pool_builds_one_clinsite_and_goes_out_of_date_with_either_study(client, user, study, upload, press_build):
    other = create_study(Study(name="Study 2"), user)
    upload(("adsl.csv", ADSL))
    upload(("adsl.csv", ADSL.replace(b"S1", b"S2")), to=other)
    client.post(reverse("new-pool"), {"name": "NDA", "kind": "bimo", "studies": [study.pk, other.pk]})
    build = press_build(deliverable=Deliverable.objects.get(pool_name="NDA"))
    assert clinsite(build)["STUDYID"].tolist() == ["S1", "S2"]
    assert len(client.get(reverse("bimo-sites", args=[build.pk])).context["sections"]) == 2
    upload(("adsl.csv", ADSL.replace(b"S1", b"S3")), to=other)
    assert Deliverable.objects.get(pool_name="NDA").is_out_of_date


def test_a_large_site_that_reports_nothing_stands_out_and_a_small_one_does_not():
    totals = pd.DataFrame(
        {"SAFPOP": [20] * 10 + [30, 1], "NSAE": [36, 38, 40, 42, 44] * 2 + [0, 0]},
        index=pd.Index(list("abcdefghijXy"), name="SITEID"),
    )
    [funnel] = rate_funnels(totals)
    assert funnel.sites.query("stands_out")["SITEID"].tolist() == ["X"]


def test_a_trial_has_previews_and_a_grid_and_is_not_the_latest_build(client, loaded, press_build):
    trial = press_build(trial="", sites="0102")
    assert trial.is_trial and trial.status == "built" and trial.deliverable.latest_built is None
    picture = client.get(reverse("picture", args=[trial.outputs.get(use="main").pk, 2]))
    assert picture.content.startswith(b"\x89PNG")
    grid = client.get(reverse("bimo-grid", args=[trial.pk])).text
    assert ">0102<" in grid and ">0101<" not in grid and "0 differences" in grid


def test_the_builds_page_shows_which_value_went_to_which_class(client, upload, press_build):
    upload(("adsl.csv", ADSL), ("dv.csv", b"USUBJID,DVCAT\nA,Non - Important\nA,<b>Pending\nB,<b>Pending\n"))
    page = client.get(press_build().get_absolute_url()).text
    classes = " ".join(re.sub("<[^>]*>", " ", page[page.index('id="classes" open') :]).split())
    assert "DV.DVCAT Non - Important Not important 1 &lt;b&gt;Pending Unknown 2" in classes


def test_the_fdf_page_parts_the_studies_of_one_adsl(client, study, upload):
    fdf = b"Study,Site,Last Name\nS1,0101,Stone\nS2,0202,Okafor\n"
    upload(("adsl.csv", ADSL + b"S2,C,0202,Active,Y,\n"), ("fdf.csv", fdf))
    page = client.get(reverse("bimo-fdf", args=[study.pk]))
    assert not {"fdf.site-missing", "fdf.site-not-in-data"} & {found.code for found in page.context["findings"]}
    assert "Okafor" in client.get(reverse("bimo-site", args=[study.pk]), {"site": "0202"}).text


def test_the_review_leads_to_clinsites_table(upload, press_build, member):
    upload(("adsl.csv", ADSL))
    build = press_build()
    review = member("rita", "reviewer").get(reverse("review", args=[build.pk]))
    assert f'href="{reverse("bimo-table", args=[build.pk])}"' in review.text
