"""The FDF page's steps beyond one cell: a mistyped site number, and accepting every split."""

import lxml.html
import pytest
from django.urls import reverse

from submissions.corrections import store
from tests.web.test_bimo_pages import clinsite
from tests.web.test_fdf_table import ADSL, Table

FDF = """Site,Role,Investigator,Amount,Form Received,Address,Country
101,PI,Ann Stone,None,Y,"1 Main St, Boston, MA 2139",USA
101,Sub-I,Bo Ng,None,Y,,
102,PI,Jo Ann Berg,,pending,"2 Elm St, Boston, MA 2115",USA
130,PI,Pat Kerr,30000,Y,"3 Oak St, Austin, TX 78701",USA
"""


@pytest.fixture
def table(client, study, upload):
    upload(ADSL, ("fdf.csv", FDF.encode()))
    study.deliverables.filter(kind="bimo").update(options={"only": "clinsite"})
    return Table(client, study)


def press(table, words, **changed):
    """Sends the form of the button, and returns the page that answers."""
    [button] = table.page.xpath("//form//button[contains(., $words)]", words=words)
    form = next(button.iterancestors("form"))
    sent = dict(form.form_values()) | {button.get("name", "pressed"): ""} | changed
    answer = table.client.post(form.action, sent, follow=True)
    table.page = lxml.html.fromstring(answer.text)
    return answer.text


def findings(table):
    return {finding.code: finding for finding in table.client.get(table.url).context["findings"]}


def test_a_mistyped_number_is_corrected_for_the_page_and_the_build(table, study, press_build):
    assert table.text("//*[@id='site-0103']//option") == "130 (Kerr, Pat)"
    press(table, "Read it as 0103")
    assert table.page.xpath("//tbody[@class]/@id") == ["site-0101", "site-0102", "site-0103"]
    assert table.send("0103", "Kerr, Pat", "Email", "pat@example.org") == ""
    built = clinsite(press_build())
    assert built[["LASTNAME", "EMAIL", "FINLDISC"]].iloc[2].tolist() == ["Kerr", "pat@example.org", ">= $25,000"]
    assert any("130 as 0103" in found.items for found in table.client.get(table.url).context["findings"])
    assert "130" in str(study.audit.filter(action="Corrected a site").order_by("id").first().changes)

    press(table, "Undo the site")
    assert store.of_sites(study)["0103"] == [] and "fdf.site-missing" in findings(table)


def test_the_sites_own_page_keeps_its_number(table, client, study):
    press(table, "Read it as 0103")
    url = f"{reverse('bimo-site', args=[study.pk])}?site=0103"
    [form] = [form for form in lxml.html.fromstring(client.get(url).text).forms if "site-city" in form.fields]
    assert client.post(url, dict(form.form_values()) | {"site-city": "Dallas"}).status_code == 302
    assert "Dallas" in table.load().box("0103", "address") and "Kerr" in table.box("0103", "name")


def test_the_corrected_workbook_has_the_number(table, upload):
    press(table, "Read it as 0103")
    workbook = table.download().getvalue()
    press(table, "Undo the site")
    upload(("fdf-corrected.xlsx", workbook))
    assert "Kerr" in table.load().box("0103", "name")


@pytest.mark.parametrize("written", ["101", "999", ""])
def test_only_a_spare_number_is_taken(table, study, written):
    assert "nothing was saved" in press(table, "Read it as 0103", written=written)
    assert not study.correction_versions.exists()


def test_a_later_fdf_overrules_the_number(table, upload):
    press(table, "Read it as 0103")
    upload(("fdf.csv", f"{FDF}103,PI,Al Roy,None,Y,,USA\n".encode()))
    assert "Roy" in table.load().box("0103", "name") and "fdf.site-not-in-data" in findings(table)
    upload(("fdf.csv", FDF.replace("130,", "131,").encode()))
    assert findings(table)["fdf.site-missing"].items == ("0103",)
    assert table.load().text("//*[@id='site-0103']//option") == "131 (Kerr, Pat)"


def test_all_splits_are_accepted_but_for_what_was_corrected(table, press_build):
    assert table.send("0102", "Berg, Jo", "First Name", "Joanna") == ""
    assert "Accepted 4 splits." in press(table, "Accept all 4 splits")
    assert not {"fdf.name-split", "fdf.address-split"} & set(findings(table))
    assert table.page.xpath("//*[@id='fdf-splits'][@hidden]")
    assert clinsite(press_build())["FRSTNAME"].tolist()[:2] == ["Ann", "Joanna"]


def test_splits_of_an_fdf_that_was_not_seen_are_not_accepted(table, study, upload):
    upload(("fdf.csv", FDF.replace("Ann Stone", "Stone Ann").encode()))
    assert "nothing was saved" in press(table, "Accept all")
    assert not study.correction_versions.exists()


def test_the_page_says_what_clinsite_will_have_and_what_stands_in_the_way(table):
    assert "The ZIP code is written 02139" in table.box("0101", "address")
    assert findings(table)["fdf.zip-padded"].items == ("site 0101 (02139)", "site 0102 (02115)")
    assert "last name “Stone”, first name “Ann”." in table.box("0101", "name")
    assert "Once a form has come" in table.box("0102", "total")


def test_an_fdf_in_other_columns_shows_only_the_amounts_that_differ(client, study, upload):
    tracker = "Site,Last Name,Amount,Form Received,Disclosable Interests\n101,A,,Y,No\n102,B,$30k,Y,Yes\n103,C,,N,\n"
    upload(ADSL, ("fdf.csv", tracker.encode()))
    upload(("fdf.csv", b"Site,Last Name,Amount\n101,A,None\n102,B,30000\n103,C,None\n"))
    changes = client.get(reverse("bimo-fdf", args=[study.pk])).context["table"].changes
    assert changes == [("103", "C, ", "Amount", "not obtained", "None")]
