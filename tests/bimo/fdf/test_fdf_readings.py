import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bimo.engine.fdf.amounts import class_of, parse_amount
from bimo.engine.fdf.corrections import correct_site
from bimo.engine.fdf.join import check_complete
from bimo.engine.fdf.places import state_name
from bimo.engine.fdf.sites import classed_amounts, interpret
from bimo.engine.fdf.workbook import read_fdf
from bimo.engine.spec.layouts import read_layout
from submissions.engine.findings import Findings
from submissions.engine.runs import Source
from tests.helpers import write_csv, write_xlsx

PERSON = {
    "Site": "101", "Role": "PI", "Last Name": "Stone", "First Name": "Ann", "Middle Name": "", "Amount": "None",
    "Phone": "617-555-0100", "Fax": "", "Email": "a@example.org", "Street": "1 Main St", "City": "Boston",
    "State": "MA", "Postal Code": "02139", "Country": "USA",
}  # fmt: skip
CLASSES = {
    "Nothing to disclose": [
        "None", "NIL", "$0.00", "$ -", "Nothing to disclose.", "No financial interests to disclose", "None reported",
        "No disclosable financial interests or arrangements", "No conflicts of interest", "None (form signed)",
        "No payments received", "Doesn't have any financial interests", "No - nothing to declare", "No disclosures",
        "Form received; no equity", "None (Form 3454)", "N/A - nothing to disclose",
    ],
    "Not obtained": [
        "No disclosure form received", "No disclosure obtained", "No form on file", "Not returned", "None received",
        "Refused", "Left the site", "Due diligence", "None - form not received", "$0 (not obtained)", "No FDF",
        "Didn't return the form", "Form could not be obtained despite three attempts", "No response", "FDF missing",
        "No financial disclosure available",
    ],
    "Not recognized": [
        "None, except stock", "No interest in replying", "about 22 grand", "Not none", "(500)", "$5,000; $6,000",
        "No interests other than equity", "$5,000 (per month)", "Received", "5,000 (CAD)", "1, 500",
    ],
    "Unknown": ["", "N/A", "?", "TBD", "Not disclosed"],
    "Amount": ["$5,000 (consulting)", "Honoraria: $1,200.50"],
    "Range": ["not more than $10,000", "10 - 20k", "$10,000 or less"],
    "Masked": ["Redacted"],
}  # fmt: skip


def read(path, mapping=None, corrections=(), complete=False):
    findings, sites = Findings(), []
    for entry in read_fdf(Source.of(path), findings, mapping or {}):
        correct_site(entry, list(corrections), findings)
        sites.append(interpret(entry, entry.id.text, findings))
        if complete:
            check_complete(sites[-1], entry, findings)
    return sites, {finding.code: finding for finding in findings.all() if finding.severity != "note"}


def amounts_file(folder, headings, *rows):
    lines = [["101", "Sub-I" if n else "PI", f"Stone{'s' * n}", *row.split("|")] for n, row in enumerate(rows)]
    return write_csv(folder / "fdf.csv", [["Site", "Role", "Last Name", *headings.split("|")], *lines])


def people_file(folder, *changes):
    return write_csv(folder / "fdf.csv", [list(PERSON), *(list((PERSON | change).values()) for change in changes)])


@pytest.mark.parametrize("wanted", CLASSES)
def test_words_are_classed_by_whole_phrases(wanted):
    assert {text: class_of(text) for text in CLASSES[wanted] if class_of(text) != wanted} == {}


@settings(derandomize=True, max_examples=100)
@given(st.sampled_from(CLASSES["Nothing to disclose"]), st.sampled_from(CLASSES["Not obtained"]), st.booleans())
def test_no_wording_makes_a_missing_form_nothing(nothing, missing, reverse):
    amount = parse_amount("; ".join([missing, nothing] if reverse else [nothing, missing]))
    assert amount is None or amount.category == "unknown"


@pytest.mark.parametrize(
    ("headings", "rows", "dollars", "codes"),
    [
        ("Amount|Honoraria|Consulting Fees", ["100|40000|9000", "None|0|0"], 49100, ""),
        ("2023|FY2024|Year 3", ["10000|10000|5000"], 25000, ""),
        ("Amount|Amount", ["1000|30000"], 31000, ""),
        ("Amount|Misc", ["1000|$30,000"], 31000, ""),
        ("Honoraria|Equity|Total", ["10000|5000|15000", "100||100"], 15100, ""),
        ("Amount|Honoraria|Equity", ["15000|10000|5000"], 15000, ""),
        ("Honoraria|Grants|Total Payments|Equity|Grand Total", ["1000|2000|3000|500|3500"], 3500, ""),
        ("Total Honoraria|Total Equity", ["15000|15000"], 30000, ""),
        ("Honoraria|Equity|Total", ["20000|20000|20000"], None, "total-differs amount-unknown"),
        ("Honoraria|Equity|Total", ["100|not received|100"], None, "amount-unknown"),
        ("Amount|Site Total", ["10000|15000", "5000|15000"], 15000, ""),
        ("Amount|Site Total", ["10000|35000", "5000|"], None, "total-differs"),
        ("Honoraria|Equity", ["100|", "|200"], 300, "amount-blank"),
        ("Honoraria|Equity", ["30000|", "N/A|200"], 30200, ""),
        ("Honoraria|Equity", ["100|200", "|"], None, "amount-unknown"),
        ("PI Amount|Sub-I 1|Sub-I 1 Amount|Sub-I 2|Sub-I 2 Amount|Total", ["0|Ng|9000|Fox|9000|18000"], 18000, ""),
        ("Amount|Sub-I|Sub-I Amount", ["0|Bo Ng|"], None, "amount-unknown"),
        ("Amount|Mobile|Subjects|Pay Date|NPI|Year|CV Received", ["5|6175550100|120|2024-01-02|12345|2024|No"], 5, ""),
        ("Amount|Honoraria", ["15000|15000"], 15000, "columns-unread"),
        ("Amount|Other", ["5|40000"], 5, "columns-unread"),
        ("Amount|", ["5|40000"], 5, "columns-unread"),
        ("Amount|Site Budget", ["5|$90,000"], 5, "columns-unread"),
        ("Amount|Comments", ["5|also $30,000 in stock"], 5, "columns-unread"),
        ("Amount|Honoraria (EUR)", ["5|30000"], 5, "columns-unread"),
        ("Amount|Currency", ["5|EUR"], 5, "amount"),
        ("Amount|Form Received?", ["None|Yes", "0|2024-01-02"], 0, ""),
        ("Amount|Form Received?", ["0|No"], None, "amount-contradicted amount-unknown"),
        ("Amount|FDF Status", ["0|Received", "0|Pending"], None, "amount-contradicted amount-unknown"),
        ("Amount|Form Missing", ["0|No"], 0, ""),
        ("Amount|Comments", ["0|Form not returned"], None, "amount-contradicted amount-unknown"),
        ("Amount|Comments", ["0|Left the site"], 0, ""),
        ("Amount|Disclosable Interests (Y/N)", ["|N", "500|Y"], 500, ""),
        ("Amount|Disclosable Interests (Y/N)", ["None|Y"], None, "amount-contradicted amount-unknown"),
        ("Amount|Disclosable Interests (Y/N)", ["30000|N"], 30000, "amount-contradicted"),
        ("Amount|Nothing to Disclose?", ["|Yes"], 0, ""),
        ("Amount|Any Interests? Yes/No|Form Obtained", ["|No|No"], None, "amount-contradicted amount-unknown"),
        ("Financial Interest|Value (USD)", ["Yes|30000", "No|"], 30000, ""),
        ("Amount|COI Form Received", ["|No"], None, "amount-unknown"),
        ("Amount|Disclosure of interests returned?", ["|No"], None, "amount-unknown"),
        ("Amount|Date Form Received", ["0|2024-01-02", "0|"], 0, "answer"),
        ("Amount|Equity?", ["|No"], None, "amount-unknown"),
        ("Financial Interest", ["No"], 0, ""),
    ],
)  # fmt: skip
def test_every_column_of_amounts_is_read_once(tmp_path, headings, rows, dollars, codes):
    (site,), found = read(amounts_file(tmp_path, headings, *rows))
    assert (site.disclosure.exact, set(found)) == (dollars, {f"fdf.{code}" for code in codes.split()})


def test_headings_in_two_rows(tmp_path):
    rows = [["Site", "Last Name", "Payments"], [None, None, 2023, 2024, "Total"], [101, "Stone", 9000, 9000, 18000]]
    (site,), found = read(write_xlsx(tmp_path / "fdf.xlsx", ["A1:A2", "B1:B2", "C1:E1"], Sheet=rows))
    assert (site.disclosure.exact, found) == (18000, {})


def test_the_mapping_has_the_last_word(tmp_path):
    fdf = amounts_file(tmp_path, "Amount|Other|Honoraria", "5|40000|700")
    (site,), found = read(fdf, {"Column: Other": "Amount", "Column: Honoraria": "Not read"})
    assert (site.disclosure.exact, found) == (40005, {})


def test_a_corrected_amount_is_the_persons_total(tmp_path):
    correction = {"site": "101", "person": "Stone, ", "field": "Amount", "was": "100", "now": "15100"}
    (site,), found = read(amounts_file(tmp_path, "Amount|Honoraria", "100|15000"), corrections=[correction])
    assert (site.disclosure.exact, found) == (15100, {})


def test_a_person_added_by_hand_who_is_also_in_further_columns(tmp_path):
    added = [
        {"site": "101", "person": "Added person 1", "field": field, "was": "", "now": now}
        for field, now in [("Last Name", "Ng"), ("Amount", "$15,000")]
    ]
    _, found = read(amounts_file(tmp_path, "Amount|Sub-I Amount", "0|15000"), corrections=added)
    assert list(found) == ["fdf.amount-repeated"]


def test_a_finding_about_a_correction_points_at_it(tmp_path):
    correction = {"site": "101", "person": "", "field": "Country", "was": "USA", "now": "Amerika"}
    _, found = read(people_file(tmp_path, {}), corrections=[correction])
    assert str(found["fdf.country"].location) == "Correction of site 101 on the FDF page (Country)"


def test_classes_are_counted_and_what_is_not_recognized_is_named(tmp_path):
    sites, found = read(amounts_file(tmp_path, "Amount", "None", "None", "Refused", "lots"))
    assert classed_amounts(sites) == {
        ("None", "Nothing to disclose"): 2,
        ("Refused", "Not obtained"): 1,
        ("lots", "Not recognized"): 1,
    }
    assert "cell D5: Site 101, Stonesss: “lots”" in str(found["fdf.amount"])


@pytest.mark.parametrize(
    ("field", "written", "code", "variable", "submitted"),
    [
        ("First Name", "Dr. John", "name", "FRSTNAME", "John"),
        ("First Name", "Prof. Dr. med. Jo", "name", "FRSTNAME", "Jo"),
        ("Last Name", "Brown, MD", "name", "LASTNAME", "Brown"),
        ("Last Name", "Brown Jr. M.D., Ph.D.", "name", "LASTNAME", "Brown Jr."),
        ("Last Name", "Brown / Lee", "name", "LASTNAME", "Brown / Lee"),
        ("Last Name", "", "no-last-name", "LASTNAME", ""),
        ("Last Name", "TBD", "placeholder", "LASTNAME", ""),
        ("Last Name", "NA", "placeholder", "LASTNAME", "NA"),
        ("Middle Name", "unknown", "placeholder", "MINITIAL", ""),
        ("Email", "maria@ucla", "email", "EMAIL", ""),
        ("Email", "a@example.org; b@example.org", "email", "EMAIL", "a@example.org"),
        ("Phone", "1.61756E+10", "phone", "PHONE", ""),
        ("Phone", "000-000-0000", "phone", "PHONE", ""),
        ("Street", "same as above", "placeholder", "STREET", ""),
        ("City", '"', "placeholder", "CITY", ""),
        ("Country", "N/A", "placeholder", "COUNTRY", ""),
        ("Postal Code", "MA 021", "address", "POSTAL", "MA 021"),
    ],
)
def test_a_cell_that_is_not_what_its_column_asks_for(tmp_path, field, written, code, variable, submitted):
    (site,), found = read(people_file(tmp_path, {field: written}), complete=True)
    finding = found[f"fdf.{code}"]
    assert site.value(variable, read_layout("v3", Findings())) == submitted
    assert finding.location.cell == f"{chr(ord('A') + list(PERSON).index(field))}2"
    assert "101" in finding.message and written in finding.message


@pytest.mark.parametrize(
    "name",
    ["O'Brien", "Do", "DO", "Ng", "van der Berg", "Md. Rahman", "MD RAHMAN", "St. John", "King, Jr.", "Na", "Null",
     "Drew", "Doctor", "Ma", "Van Do", "Ditto", "García-López", "李", "Missy", "Med Ali", "Robert (Bob)"],
)  # fmt: skip
@pytest.mark.parametrize("field", ["Last Name", "First Name"])
def test_real_names_raise_nothing(tmp_path, field, name):
    (site,), found = read(people_file(tmp_path, {field: name}), complete=True)
    assert not found and name in (site.principal.last, site.principal.first)


def test_ordinary_shorthand_raises_nothing(tmp_path):
    sub = {"Role": "Sub-I", "Last Name": "Ng", "Phone": "same as PI", "Email": "N/A"}
    principal = {"Site": '"', "Street": "ditto", "Middle Name": "N/A", "Fax": "none", "Email": "Ann <a@example.org>"}
    (site,), found = read(people_file(tmp_path, sub, principal), complete=True)
    person = site.principal
    assert (site.street, person.initial, person.fax, person.email, found) == ("1 Main St", "", "", "a@example.org", {})


@pytest.mark.parametrize(
    ("country", "layout", "values", "missing"),
    [
        ("Hong Kong", "v2", ["NA", "NA"], ""),
        ("Hong Kong", "v1", ["", ""], ""),
        ("France", "v3", ["NA", ""], "postal code"),
        ("USA", "v3", ["", ""], "state, postal code"),
    ],
)
def test_na_is_only_for_a_place_that_has_none(tmp_path, country, layout, values, missing):
    fdf = people_file(tmp_path, {"Country": country, "State": "N/A", "Postal Code": ""})
    (site,), found = read(fdf, complete=True)
    assert [site.value(name, read_layout(layout, Findings())) for name in ("STATE", "POSTAL")] == values
    assert [finding.items for finding in found.values()] == ([(f"site 101 ({missing})",)] if missing else [])
    assert site.address == f"1 Main St, Boston, {site.country}"


def test_a_postal_code_that_was_saved_as_a_decimal_number(tmp_path):
    (site,), found = read(people_file(tmp_path, {"Postal Code": "2139.0"}), complete=True)
    assert (site.postal, found) == ("02139", {})


@pytest.mark.parametrize(
    ("remark", "is_quoted"),
    [
        ("Spouse is an employee of the sponsor; holds stock options", True),
        ("None except stock", True),
        ("Consultant to the sponsor", True),
        ("No stock, equity or patents", False),
        ("Conflict of interest form signed", False),
        ("Consultant cardiologist; employee of the hospital", False),
    ],
)
def test_a_remark_on_an_interest_beside_nothing_is_quoted(tmp_path, remark, is_quoted):
    _, found = read(amounts_file(tmp_path, "Disclosable Interests|Comments", f"No|{remark}"))
    assert [remark in finding.message for finding in found.values()] == [True] * is_quoted


def test_states_of_mexico_and_us_territories_are_spelled_out():
    written = [("PR", "PRI"), ("N.L.", "MEX"), ("NL", "CAN"), ("NL", "DEU")]
    assert [state_name(*place) for place in written] == ["Puerto Rico", "Nuevo León", "Newfoundland and Labrador", "NL"]
