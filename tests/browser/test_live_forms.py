"""No field changes by itself, and none cuts what is pasted."""

import zipfile

from playwright.sync_api import expect

from submissions.formats.spreadsheets.writer import workbook_bytes
from tests.browser import steps
from tests.helpers import read_xlsx
from tests.installation import wait_for

DATA = {
    "adsl.csv": "STUDYID,USUBJID,SITEID,TRT01P,SAFFL,AGE,DTHCAUS\nS1,A,1,Active,Y,50,\nS1,B,1,Placebo,Y,60,\n",
    "adqs.csv": "USUBJID,PARAMCD,CHG,QSSEQ\nA,TOT,1,7\nB,TOT,2,8\n",
}
SPEC = {
    "Clinsite": [["Variable Name", "Programming Note"], ["ARM", "ADSL.TRT01P"]],
    "Endpoints": [
        ["Endpoint", "Type", "Dataset", "Where", "Value", "Statistic"],
        ["Change", "Continuous", "ADQS", 'PARAMCD="TOT"', "CHG", "Mean"],
        ["Lower\ncase", "continuous", "adqs", 'PARAMCD="TOT"\nand CHG > 0', "chg", "mean"],
        ["Joined", "Continuous", "ADQS", "", "ADSL.AGE", ""],
    ],
    "Listings": [["Number", "Title", "Dataset", "Columns"], ["h.1", "Scores", "ADQS", "PARAMCD,\nCHG"]],
    "Footnotes": [["Listing", "Site", "Text"], ["h.1", "1", "One\ntwo"]],
    "Entities": [["Entity", "Activities", "Contact"], ["Lab", "Tests", "Line 1\nLine 2"]],
}


def start(page, installation, folder):
    steps.create_account(page, installation.serve("--no-worker").welcome)
    steps.create_study(page, "Live")
    for name, text in DATA.items():
        (folder / name).write_text(text)
    (folder / "spec.xlsx").write_bytes(workbook_bytes(SPEC))
    steps.upload(page, [folder / name for name in [*DATA, "spec.xlsx"]])


def edit(page, sheet, name):
    steps.open_tab(page, "BIMO package", "Spec", sheet)
    page.get_by_role("link", name=f"Edit {name}").first.click()
    page.wait_for_load_state()


def values(page):
    return page.eval_on_selector_all(".fields [name]", "all => Object.fromEntries(all.map(f => [f.name, f.value]))")


def previewed(page, act):
    page.evaluate("document.addEventListener('htmx:afterSettle', () => document.body.dataset.settled = 'yes')")
    page.evaluate("delete document.body.dataset.settled")
    act()
    expect(page.locator("body[data-settled]")).to_be_attached()


def test_one_field_of_each_sheet_changes_and_no_other(page, installation, tmp_path):
    start(page, installation, tmp_path)
    for sheet, name, field, text in [
        ("Clinsite", "ARM", "where", 'SAFFL="Y"'),
        ("Endpoints", "Change", "endpoint", "Change at week 24"),
        ("Endpoints", "Joined", "where", "CHG > 0"),
        ("Endpoints", "Lower", "where", "CHG > 0"),
        ("Listings", "h.1", "title", "Total scores"),
        ("Footnotes", "h.1", "site", ""),
        ("Entities", "Lab", "activities", "Assays"),
    ]:
        edit(page, sheet, name)
        expected = values(page) | {field: text}
        previewed(page, lambda field=field, text=text: page.locator(f"#id_{field}").fill(text))
        assert values(page) == expected
        page.get_by_role("button", name="Save").click()
        expect(page.get_by_text("The spec is saved")).to_be_visible()
        edit(page, sheet, name)
        assert values(page) == expected
    steps.open_tab(page, "Spec")
    with page.expect_download() as waiting:
        page.get_by_role("link", name="Download as a workbook").click()
    waiting.value.save_as(tmp_path / "saved.xlsx")
    endpoints = read_xlsx(tmp_path / "saved.xlsx", "Endpoints")
    assert [row["Value"] for row in endpoints] == ["CHG", "chg", "ADSL.AGE"]
    assert endpoints[1]["Endpoint"] == "Lower\ncase"


def test_a_variable_stays_when_the_dataset_changes(page, installation, tmp_path):
    start(page, installation, tmp_path)
    edit(page, "Endpoints", "Change")
    previewed(page, lambda: page.locator("#id_parameter").select_option(""))
    previewed(page, lambda: page.locator("#id_dataset").select_option("ADSL"))
    expect(page.locator("#id_value option:checked")).to_have_text("CHG (not in ADSL)")
    page.get_by_role("button", name="Save").click()
    expect(page.locator("#preview .error")).to_contain_text("CHG")

    # A choice made while a preview is on its way outlasts that preview.
    waiting_previews = []
    page.route("**/spec/row/**", lambda route: waiting_previews.append(route))
    page.locator("#id_dataset").select_option("ADQS")
    wait_for(lambda: page.title() and waiting_previews)  # asking the page lets Playwright deliver the request
    page.locator("#id_value").evaluate("select => select.value = 'AGE'")
    previewed(page, lambda: waiting_previews[0].continue_())
    expect(page.locator("#id_value option[value=QSSEQ]")).to_be_attached()
    assert values(page)["value"] == "AGE"


def test_pasted_numbers_are_kept_whole_and_files_of_one_name_are_asked_about(page, installation, tmp_path):
    start(page, installation, tmp_path)
    steps.open_tab(page, "Details")
    for label, text in ("IND number", "IND 123,456"), ("NDA number", "BLA 761234"), ("Supplement number", "S-012"):
        page.get_by_label(label).focus()
        page.keyboard.insert_text(text)
    page.get_by_role("button", name="Save details").click()
    expect(page.get_by_text("Give one NDA number")).to_be_visible()
    expect(page.get_by_label("NDA number")).to_have_value("BLA 761234")
    page.get_by_label("NDA number").fill("")
    page.get_by_role("button", name="Save details").click()
    steps.open_tab(page, "Details")
    expect(page.get_by_label("IND number")).to_have_value("123456")
    expect(page.get_by_label("Supplement number")).to_have_value("012")

    steps.open_tab(page, "Overview")
    with zipfile.ZipFile(tmp_path / "outputs.zip", "w") as archive:
        archive.writestr("prod/t1.lst", "Table 1: Final\n\nn 12\n")
        archive.writestr("old/t1.lst", "Table 1: Draft\n\nn 11\n")
    page.locator("input[type=file]").set_input_files(tmp_path / "outputs.zip")
    page.get_by_label("Use prod/t1.lst").check()
    page.get_by_role("button", name="Use the ticked files").click()
    expect(page.locator("#files")).to_contain_text("Table 1: Final")
    expect(page.locator("#files")).not_to_contain_text("Draft")
