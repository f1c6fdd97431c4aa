"""Where a later upload, a form and a workbook speak of the same thing, the user is told which is used."""

import html

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from bimo.engine.fdf.places import is_unknown_state
from submissions.files.folders import is_earlier_delivery
from submissions.formats.spreadsheets.writer import workbook_bytes
from tests.bimo.studies import build_small, subject
from tests.web.test_bimo_pages import ADSL
from tests.web.test_same_names import DRAFT, FINAL, in_use

HEAD = "Site,Role,Last Name,First Name,Amount,State,Country\n0101,PI,Lindqvist,Thomas,None,TX,USA\n"


def fdf(*rows):
    return "fdf.csv", (HEAD + "".join(f"0101,Sub-Investigator,{row},,\n" for row in rows)).encode()


def site_url(study):
    return reverse("bimo-site", args=[study.pk]) + "?site=0101"


def save_site(client, study, typed):
    context = client.get(site_url(study)).context
    fields = {
        field.html_name: field.value() or "" for form in [context["site_form"], *context["people"]] for field in form
    }
    return client.post(site_url(study), fields | {"state": context["state"]} | typed)


@pytest.mark.parametrize(
    ("first", "amount", "code", "words", "total"),
    [
        ("Karl", "15000", "fdf.person-twice", "counts once.", 15000),
        ("KARL", "9000", "fdf.person-twice", "“9000” is used, not the added “$15,000”", 9000),
        ("Karl", "", "fdf.person-twice", "the added “$15,000” is used", 15000),
        ("K.", "1000", "fdf.person-alike", "Both are counted", 16000),
    ],
)
def test_an_added_person_whom_the_fdf_now_lists(tmp_path, first, amount, code, words, total):
    typed = {"Role": "Sub-Investigator", "Last Name": "Weber", "First Name": "Karl", "Amount": "$15,000"}
    added = [{"site": "101", "person": "Added person 1", "field": f, "was": "", "now": now} for f, now in typed.items()]
    path = tmp_path / "given.csv"
    path.write_bytes(fdf(f"Weber,{first},{amount}")[1].replace(b"0101", b"101"))
    options = {"only": "clinsite", "layout": "v1"}
    built = build_small(tmp_path, options, adsl=[subject(1, "101")], fdf=path, given={"corrections": added})
    assert built.column("FINLDISC") == [total] and words in built.found(code)[0].message


def test_a_build_names_a_lost_correction_a_nameless_amount_and_an_unknown_state(tmp_path):
    path = tmp_path / "given.csv"
    path.write_bytes(fdf("Castellanos,Ana,None", ",,500")[1].replace(b"0101", b"101").replace(b"TX", b"Texsa"))
    lost = {"site": "101", "person": "Castellano, Ana", "field": "Amount", "was": "None", "now": "$60,000"}
    built = build_small(
        tmp_path, {"only": "clinsite"}, adsl=[subject(1, "101")], fdf=path, given={"corrections": [lost]}
    )
    message = built.found("fdf.correction-outdated")[0].message
    assert "“$60,000” for Castellano, Ana" in message and "Ana Castellanos, for whom “None” is used" in message
    assert not built.found("fdf.corrected")
    assert "“500”" in built.found("fdf.no-last-name")[0].message and "Texas" in built.found("fdf.address")[0].remedy


@pytest.mark.parametrize("state", ["TX", "texas", "Calif.", "D.C.", "Washington, DC", "Texas (TX)", "Puerto Rico"])
def test_usual_spellings_of_a_state_pass(state):
    assert not is_unknown_state(state, "USA")


def test_the_site_form_refuses_with_reasons_and_shows_a_lost_correction(client, study, upload):
    upload(("adsl.csv", ADSL), fdf("Castellano,Ana,None"))
    for typed, field, words in [
        ({"person2-amount": "500"}, "person2-last_name", "Give the last name"),
        ({"site-state": "Texsa"}, "site-state", "Did you mean Texas"),
        ({"person1-role": "PI"}, "person1-role", "A site has one principal investigator"),
        ({"person2-last_name": "Castellano", "person2-first_name": "Ana"}, "person2-last_name", "already lists"),
    ]:
        context = save_site(client, study, typed).context
        errors = {
            field.html_name: field.errors for form in [context["site_form"], *context["people"]] for field in form
        }
        assert words in errors[field][0] and not study.correction_versions.exists()
    save_site(client, study, {"person1-amount": "$60,000"})
    upload(fdf("Castellanos,Ana,None"))
    client.post(study.files.filter(name="fdf.csv").last().get_absolute_url(), {"action": "use"})
    assert "“$60,000” for Castellano, Ana no longer applies" in client.get(site_url(study)).text


def test_details_against_the_spec(client, study, upload, press_build):
    url = reverse("study-details", args=[study.pk])
    assert "at least one sponsor" in client.post(url, {"name": "S1", "sponsor_count": "0"}).text
    study.ind, study.nda, study.sponsor = "123456", "212345", "Typed Inc"
    study.save()
    notes = [["IND", "999001"], ["NDA", "NDA 212,345"], ["SPONSOR", 'TS.TSVAL when TSPARMCD="SPONSOR"']]
    spec = workbook_bytes({"Clinsite": [["Variable Name", "Programming Note"], *notes]})
    upload(("adsl.csv", ADSL), ("ts.csv", b"STUDYID,TSPARMCD,TSVAL\nS1,SPONSOR,Data Inc\n"), ("spec.xlsx", spec))
    build = press_build()
    message = build.findings.get(code="spec.details-differ").message
    assert "999001" in message and "123456" in message
    assert b"Typed Inc" in build.outputs.get(path__endswith="clinsite.xpt").local_path.read_bytes()


@pytest.mark.parametrize(
    ("older", "newer"),
    [("o_2026-01-01", "o_2026-03-01"), ("o_31dec2025", "o_20260105"), ("v2/t", "v10/t"), ("2026-01/t", "2026-02-01/t")],
)
def test_folders_order_deliveries(older, newer):
    assert is_earlier_delivery(older, newer) and not is_earlier_delivery(newer, older)


def test_an_older_delivery_is_asked_about_and_a_newer_names_what_it_replaced(client, study):
    def drop(path, content, time=""):
        sent = {"files": [SimpleUploadedFile("x", content)], "paths": [path], "times": [time]}
        return client.post(reverse("upload", args=[study.pk]), sent, follow=True).text

    drop("o_2026-02-01/t.lst", DRAFT)
    assert "Replaced o_2026-02-01/t.lst (by o_2026-03-01/t.lst)" in drop("o_2026-03-01/t.lst", FINAL, "1700000900000")
    assert "seems older" in drop("o_2026-01-01/t.lst", DRAFT)
    assert "seems older" in drop("t.lst", DRAFT + b"more", "1700000000000")
    assert in_use(study) == {"t.lst": FINAL} and study.files.filter(state="held").count() == 2


def test_the_way_back_from_edits_names_a_stored_file(client, study, upload):
    titles = workbook_bytes({"Titles": [["File", "Title"], ["t1.lst", "First"], ["t2.lst", "Second"]]})
    upload(("t1.lst", FINAL), ("t2.lst", DRAFT), ("titles.xlsx", titles))
    url = reverse("tlf-plan", args=[study.pk])
    client.post(url, {"state": client.get(url).context["state"], "include-1": "on"})
    page = html.unescape(upload(("titles (1).xlsx", titles)).text)
    assert "“no longer in use” at the foot of the overview, choose titles.xlsx, then Use this version" in page
