"""The FDF's table: what it shows, correcting its cells, and the corrected workbook."""

import io

import lxml.html
import openpyxl
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from submissions.corrections import store
from submissions.formats.spreadsheets.writer import workbook_bytes
from submissions.models import Study
from submissions.studies.creation import create_study
from tests.web.test_bimo_pages import clinsite

ADSL = "adsl.csv", b"STUDYID,USUBJID,SITEID,TRT01P,SAFFL\nS1,A,0101,X,Y\nS1,B,0102,X,Y\nS1,C,0103,X,Y\n"
MESSY = (
    "fdf.csv",
    """Site,Role,Investigator,Amount,Honoraria,Phone,Email,Address,Country
101,PI,"Stone, Ann B.",20000,4000,617 555 0100,ann@example.org,"1 Main St, Boston, MA 02139",USA
,Sub-I,Bo Ng,lots,,,,,
102,PI,Dr. Jo Müller,<10k,500,+49 221 555 0100,jo@ucla,"Weg 2, 50674 Köln",Germny
102,Sub-I,Gone Person,30000,,,,,
999,PI,No Subjects,None,,,,,France
""".encode(),
)
HEAD = "Site,Role,Last Name,First Name,Amount\n"


class Table:
    """The page, and what its script sends."""

    def __init__(self, client, study):
        self.client, self.study = client, study
        self.url = reverse("bimo-fdf", args=[study.pk])
        self.load()

    def load(self):
        self.page = lxml.html.fromstring(self.client.get(self.url).text)
        return self

    def text(self, path):
        return " ".join(" ".join(found.text_content() for found in self.page.xpath(path)).split())

    def box(self, site, kind):
        return self.text(f"//tbody[@id='site-{site}']//td[@class='{kind}']")

    def send(self, site, person="", field="", text="", step="type"):
        """Returns the refusal."""
        state = self.page.get_element_by_id(f"site-{site}").get("data-state")
        sent = {"state": state, "person": person, "field": field, "text": text, "step": step}
        answer = self.client.post(f"{reverse('bimo-fdf-cell', args=[self.study.pk])}?site={site}", sent).json()
        for fresh in lxml.html.fromstring(answer.get("parts", "<p>")).xpath("//*[@id]"):
            stale = self.page.get_element_by_id(fresh.get("id"))
            stale.getparent().replace(stale, fresh)
        return answer["refusal"]

    def finldisc(self):
        return self.page.xpath("//*[@class='finldisc']/text()")

    def download(self):
        return self.client.get(reverse("bimo-fdf-corrected", args=[self.study.pk]), follow=True)


@pytest.fixture
def table(client, study, upload):
    upload(ADSL, MESSY)
    return Table(client, study)


def test_every_site_has_a_row_and_each_problem_its_cell(table):
    assert table.page.xpath("//tbody/@id") == ["site-0101", "site-0102", "site-0103", "site-999"]
    assert table.text("//*[@id='fdf-summary']") == (
        "0 of 3 sites complete. 1 is not in the FDF. 2 have errors to correct. 1 more has no subjects in the data."
    )
    assert "Site 0101, Bo Ng: “lots” cannot be read" in table.box("0101", "amount")
    assert "Site 0101: “Stone, Ann B.” is read as last name “Stone”" in table.box("0101", "name")
    assert "“Germny” is not a known country" in table.box("0102", "address")
    assert "“jo@ucla”" in table.box("0102", "contact")
    assert table.page.xpath("//button[contains(@class, 'error')]/@data-text") == ["lots", "Germny"]
    assert not table.page.xpath("//details[@open]")


@pytest.mark.parametrize("layout", ["v1", "v3"])
def test_finldisc_is_what_a_build_writes(client, study, upload, press_build, layout):
    upload(ADSL, ("fdf.csv", f"{HEAD}101,PI,A,B,20000.5\n101,Sub-I,C,D,5k\n102,PI,E,F,<25k\n".encode()))
    study.deliverables.filter(kind="bimo").update(options={"layout": layout, "only": "clinsite"})
    table = Table(client, study)
    built = clinsite(press_build())["FINLDISC"].astype(object).fillna("Missing").astype(str).tolist()
    assert table.finldisc() == built and built[0] in ("25000.5", ">= $25,000")
    assert "$20,000.50 + $5,000 = $25,000.50" in table.box("0101", "total")


def test_a_spec_that_sets_finldisc_is_named(table, upload):
    upload(("spec.xlsx", workbook_bytes({"Clinsite": [["Variable Name", "Programming Note"], ["FINLDISC", "masked"]]})))
    assert "The spec sets it: masked" in table.load().box("0101", "total") and not table.finldisc()


def test_a_cell_is_refused_corrected_and_put_back(table, study):
    assert "“Amerika” is not a known country" in table.send("0102", "", "Country", "Amerika")
    assert "“about 22 grand” cannot be read" in table.send("0101", "Ng, Bo", "Amount: Amount", "about 22 grand")
    assert "200 characters" in table.send("0101", "", "City", "a" * 201)
    assert "not in the table" in table.send("0101", "Ng, Bo", "Shoe size", "9")
    assert not study.correction_versions.exists()

    assert table.send("0101", "Ng, Bo", "Amount: Amount", "$1,000") == ""
    assert table.finldisc()[0] == ">= $25,000" and "the FDF has “lots”" in table.box("0101", "amount")
    assert "1 has errors" in table.text("//*[@id='fdf-summary']")
    assert "$1,000" in str(study.audit.filter(action="Corrected a site").get().changes)
    assert table.send("0101", "Ng, Bo", "Amount: Amount", step="put-back") == ""
    assert table.finldisc()[0] == "unknown" and store.of_sites(study) == {"0101": []}


def test_a_split_is_accepted_in_one_step_and_alone(table, study):
    table.send("0101", "Stone, Ann", step="accept")
    names = table.box("0101", "name")
    assert "Split accepted, from “Stone, Ann B.”" in names and names.count("is read as") == 1
    assert "is read as street" in table.box("0101", "address")
    assert "Stone (accepted)" in str(study.audit.filter(action="Corrected a site").get().changes)
    table.send("0101", "Stone, Ann", "Last Name", step="put-back")
    assert table.box("0101", "name").count("is read as") == 2


def test_the_principal_investigator_is_changed_in_two_steps(table):
    assert "one principal investigator" in table.send("0101", "Ng, Bo", "Role", "PI")
    assert table.send("0101", "Stone, Ann", "Role", "Sub-I") == ""
    assert "has no principal investigator" in table.text("//tbody[@id='site-0101']")
    assert table.send("0101", "Ng, Bo", "Role", "PI") == ""


def test_the_second_of_two_people_is_told_and_undoes_nothing(table, client, study):
    other = Table(client, study)
    other.send("0102", "", "Country", "Germany")
    assert table.send("0101", "", "Institution", "General") == ""
    assert "Someone else changed this" in table.send("0102", "", "Institution", "Klinik")
    assert "Germany" in table.box("0102", "address") and "Klinik" not in table.box("0102", "address")
    assert table.send("0102", "", "Institution", "Klinik") == ""
    assert [saved["now"] for saved in store.of_sites(study)["0102"]] == ["Germany", "Klinik"]


def test_only_a_lead_is_offered_corrections(table, member, study):
    page = Table(member("rita", "reviewer"), study)
    assert "Germny" in page.box("0102", "address") and not page.page.xpath("//table//button")


def test_the_corrected_workbook_gives_the_same_clinsite_with_no_corrections(table, study, user, upload, press_build):
    for step in [
        ("0101", "Ng, Bo", "Amount: Amount", "$1,000"),
        ("0101", "Stone, Ann", "Last Name", "Stone-Lee"),
        ("0101", "", "Institution", "=HYPERLINK(A1) <b>"),
        ("0102", "", "Country", "Germany"),
        ("0102", "Person, Gone", "", "", "remove"),
        ("0103", "", "", "Okafor", "add"),
        ("0103", "Added person 1", "Amount", "None"),
    ]:
        assert table.send(*step) == ""
    assert "=HYPERLINK(A1) <b>" in table.box("0101", "address")
    study.deliverables.filter(kind="bimo").update(options={"only": "clinsite"})
    before = clinsite(press_build())
    assert before["FINLDISC"].tolist() == [">= $25,000", "< $25,000", "< $25,000"]
    workbook = table.download().getvalue()
    cells = [cell for row in openpyxl.load_workbook(io.BytesIO(workbook))["FDF"] for cell in row if cell.value]
    assert {cell.data_type for cell in cells} == {"s"} and {"0101", "=HYPERLINK(A1) <b>"} <= {c.value for c in cells}

    other = create_study(Study(name="Study 1"), user)
    upload(ADSL, ("corrected.xlsx", workbook), to=other)
    other.deliverables.filter(kind="bimo").update(options={"only": "clinsite"})
    rebuilt = press_build(deliverable=other.deliverables.get(kind="bimo"))
    assert clinsite(rebuilt).equals(before)
    assert len(rebuilt.findings.get(code="fdf.address-split").items) == 2  # nobody has accepted them

    table.client.post(table.url, {"files": SimpleUploadedFile("corrected.xlsx", workbook)})
    assert "It holds the corrections of 3 sites" in table.load().text("//main")
    table.client.post(table.url, {"accept": "", "file": study.files.last().pk})
    assert not any(store.of_sites(study).values()) and clinsite(press_build()).equals(before)


def test_an_fdf_that_lacks_a_correction_leaves_it_in_force(table, study):
    table.send("0102", "", "Country", "Germany")
    table.client.post(table.url, {"files": SimpleUploadedFile("new.csv", MESSY[1].replace(b"lots", b"None"))})
    table.client.post(table.url, {"accept": "", "file": study.files.last().pk})
    assert store.of_sites(study)["0102"]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("Site,Last Name,Amount,Other\n101,Stone,100,30000\n", "would hide this: Columns that may hold"),
        ("Site,Last Name,Amount,Honoraria\n101,Stone,lots,30000\n", "same values as this page, at these sites: 0101"),
    ],
)
def test_a_workbook_that_would_say_less_is_not_offered(client, study, upload, content, words):
    upload(ADSL, ("fdf.csv", content.encode()))
    assert words in Table(client, study).download().text


def test_columns_open_in_place_of_a_table_that_cannot_be_read(client, study, upload):
    upload(ADSL)
    table = Table(client, study)
    assert "3 are not in the FDF" in table.text("//main")
    client.post(table.url, {"files": SimpleUploadedFile("odd.csv", b"Ref,Who\n101,Stone\n")})
    assert table.load().page.xpath("//details[@open]/@id") == ["fdf-findings", "fdf-columns"]
    assert not table.page.xpath("//tbody")
