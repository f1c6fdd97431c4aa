"""From the table of files, through a dataset's values, to an endpoint."""

from playwright.sync_api import expect

from tests.browser import steps
from tests.browser.accessibility import grave_faults
from tests.web.test_endpoint_form import ADQS, ADSL


def test_a_parameter_is_found_and_becomes_an_endpoint(page, installation, tmp_path):
    steps.create_account(page, installation.serve("--no-worker").welcome)
    steps.create_study(page, "Scores")
    files = {"adsl.csv": ADSL, "adqs.csv": ADQS, "a.dat": b"a", "b.dat": b"b"}
    for name, content in files.items():
        (tmp_path / name).write_bytes(content)
    steps.upload(page, [tmp_path / name for name in files])

    page.get_by_label("All taken for Not used").check()
    expect(page.get_by_text("2 files ticked")).to_be_visible()
    page.get_by_role("button", name="Remove…").click()
    page.get_by_role("button", name="Remove 2 files").click()
    expect(page.locator("#files")).not_to_contain_text("a.dat")

    page.get_by_role("link", name="adqs.csv", exact=True).click()
    page.get_by_role("region", name="Values").get_by_role("link", name="TOT").click()
    expect(page.get_by_label("Condition")).to_have_value('PARAMCD="TOT"')
    expect(page.locator("#selected")).to_have_text("5 rows of 6, 3 subjects of 3")
    assert grave_faults(page) == set()

    steps.open_tab(page, "BIMO package", "Spec", "Endpoints")
    page.get_by_role("link", name="Add a row").click()
    page.get_by_label("Name", exact=True).fill("Change")
    for label, choice in [
        ("Type", "Continuous"),
        ("Dataset", "ADQS"),
        ("Parameter", "TOT: Total"),
        ("Visit", "Week 24 (AVISITN 24)"),
        ("Analysis flag", "ANL01FL"),
        ("Value", "CHG"),
    ]:
        page.get_by_label(label, exact=True).select_option(label=choice)
    expect(page.get_by_role("row", name="Active")).to_contain_text("2.5000 (2.1213)")
    expect(page.get_by_label("Responder")).to_be_hidden()
    assert grave_faults(page) == set()
    page.get_by_role("button", name="Save").click()
    expect(page.get_by_role("cell", name='PARAMCD="TOT" and AVISITN=24 and ANL01FL="Y"')).to_be_visible()
