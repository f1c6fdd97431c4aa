from playwright.sync_api import expect

from tests.browser import steps
from tests.helpers import read_xpt, write_csv, write_xlsx

HEADINGS = ["Centre ref", "Role", "Investigator", "Paid", "Address", "Country"]


def messy(path, amount):
    rows = [
        [101, "PI", "Halvorsen, Ari Stiel", "25.000,00", "1 Main St, Boston, MA 02139", "United States"],
        [None, "Sub-I", "Ng, Bo", "None"],
        [102, "PI", "Müller, Jo", amount, "Weg 2, 50674 Köln", "Germny"],
    ]
    return write_xlsx(path, ["A4:A5"], Notes=[["Draft"]], Sites=[["Disclosures"], [], HEADINGS, *rows])


def test_a_messy_fdf_from_upload_to_clinsite(page, installation, tmp_path):
    steps.create_account(page, installation.serve_with_warm_worker().welcome)
    steps.create_study(page, "Messy")
    steps.upload(
        page,
        [
            write_csv(
                tmp_path / "adsl.csv",
                [["USUBJID", "SITEID", "TRT01P", "SAFFL"], ["A", "0101", "X", "Y"], ["B", "0102", "X", "Y"]],
            )
        ],
    )
    steps.open_tab(page, "BIMO package", "Financial disclosure")
    page.locator("input[type=file]").set_input_files(messy(tmp_path / "v1.xlsx", "unknown"))
    page.get_by_label("Site", exact=True).select_option("Centre ref")
    page.get_by_label("Amount", exact=True).select_option("Paid")
    page.get_by_role("button", name="Save the mapping").click()
    expect(page.locator(".value.error")).to_have_text("Germny")
    page.get_by_role("button", name="Accept", exact=True).click()

    page.locator("#site-0102 [data-field='Postal Code']").press("ArrowRight")
    for text, outcome in [("Amerika", "“Amerika” is not a known country"), ("Germany", "the FDF has “Germny”")]:
        page.keyboard.press("Enter")
        page.keyboard.type(text)
        page.keyboard.press("Enter")
        expect(page.get_by_text(outcome)).to_be_visible()
        page.keyboard.press("Escape")
    expect(page.locator(":focus")).to_have_text("Germany")
    expect(page.locator("#fdf-summary")).not_to_contain_text("errors")
    page.locator("#site-0102 .name").get_by_role("button", name="Accept the split").click()
    expect(page.get_by_text("Split accepted, from “Müller, Jo”")).to_be_visible()
    page.get_by_label("Correct site 0101").click()
    page.get_by_label("First Name").first.fill("Ari Stiel")
    page.get_by_label("Middle Name").first.fill("")
    page.get_by_role("button", name="Save the site").click()

    page.wait_for_load_state()
    page.locator("input[type=file]").set_input_files(messy(tmp_path / "v2.xlsx", "<25k"))
    expect(page.get_by_text("1 change since v1.xlsx")).to_be_visible()
    page.get_by_role("button", name="Accept", exact=True).click()

    steps.open_tab(page, "Spec")
    page.get_by_label("Edit DEATH").click()
    page.get_by_label("Dataset").select_option("ADSL")
    page.get_by_label("Condition").fill('SITEID="0102"')
    expect(page.get_by_text("1 record of 2, in 1 subject")).to_be_visible()
    page.get_by_role("button", name="Save").click()

    steps.build(page, "BIMO package")
    clinsite = read_xpt(steps.download(page, "clinsite.xpt", tmp_path))
    assert clinsite[
        ["SITEID", "LASTNAME", "FRSTNAME", "FINLDISC", "CITY", "STATE", "POSTAL", "COUNTRY", "DEATH"]
    ].values.tolist() == [
        ["0101", "Halvorsen", "Ari Stiel", ">= $25,000", "Boston", "Massachusetts", "02139", "USA", 0],
        ["0102", "Muller", "Jo", "< $25,000", "Koln", "NA", "50674", "DEU", 1],
    ]


def values_of(page):
    fields = page.locator("main :is(select, textarea, input[type=text])")
    return fields.evaluate_all("fields => Object.fromEntries(fields.map(field => [field.name, field.value]))")


def test_columns_are_chosen_and_a_bad_correction_is_refused_at_its_field(page, installation, tmp_path):
    steps.create_account(page, installation.serve_with_warm_worker().welcome)
    steps.create_study(page, "Several amounts")
    adsl = [["USUBJID", "SITEID", "TRT01P", "SAFFL"], ["A", "101", "X", "Y"]]
    steps.upload(page, [write_csv(tmp_path / "adsl.csv", adsl)])
    steps.open_tab(page, "BIMO package", "Financial disclosure")
    street = "Department of Clinical Pharmacology, Building 12, 1 Main St"
    fdf = [
        ["Site", "Role", "Last Name", "First Name", "Amount", "Honoraria", "Other", "Email", "Street", "City",
         "Country"],
        ["101", "PI", "Brown, MD", "Jo", "100", "900", "30000", "jo@example.org", street, "Lyon", "France"],
    ]  # fmt: skip
    page.locator("input[type=file]").set_input_files(write_csv(tmp_path / "fdf.csv", fdf))
    page.get_by_role("button", name="Accept").click()
    page.get_by_role("link", name="The workbook itself has 1 problem").click()
    expect(page.get_by_text("fdf.columns-unread")).to_be_visible()
    page.get_by_label("“Other” is").select_option("An amount to add")
    chosen = values_of(page)
    page.get_by_role("button", name="Save the mapping").click()
    page.get_by_text("as a build would list them").click()
    expect(page.get_by_text("These columns are added up: Amount, Honoraria, Other.")).to_be_visible()
    assert values_of(page) == chosen

    page.get_by_label("Correct site 101").click()
    page.get_by_label("Country").fill("Amerika")
    page.get_by_label("Other").fill("about 22 grand")
    page.get_by_label("Email").first.fill("maria@ucla")
    typed = values_of(page)
    page.get_by_role("button", name="Save the site").click()
    expect(page.locator("[aria-invalid=true]")).to_have_count(3)
    expect(page.get_by_text("“Amerika” is not a known country. Did you mean America")).to_be_visible()
    assert values_of(page) == typed

    page.get_by_label("Country").fill("France")
    page.get_by_label("Other").fill("22,000")
    page.get_by_label("Email").first.fill("jo@example.org")
    page.get_by_label("Role").first.fill("Sub-I")
    page.get_by_role("button", name="Save the site").click()
    expect(page.get_by_text("Nothing was saved. Site 101 has no principal investigator.")).to_be_visible()
    page.get_by_label("Role").first.fill("PI")
    page.get_by_role("button", name="Save the site").click()
    expect(page.locator(".value.corrected")).to_have_text("Other 22,000")
