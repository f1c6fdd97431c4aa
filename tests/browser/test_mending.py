from playwright.sync_api import expect

from tests.browser import steps


def test_a_finding_is_mended_through_its_link(page, installation, tmp_path):
    adsl = tmp_path / "adsl.csv"
    adsl.write_text("STUDYID,USUBJID,SITEID,TRT01P,SAFFL,DTHFL\nS1,A,0101,Active,Y,maybe\n")
    steps.create_account(page, installation.serve_with_warm_worker().welcome)
    steps.create_study(page, "Small")
    steps.upload(page, [adsl])
    steps.build(page, "BIMO package")
    page.get_by_role("link", name="Edit the study's details").click()
    expect(page.get_by_label("Title")).to_be_focused()
    page.go_back()

    page.get_by_role("link", name="Replace adsl.csv").click()
    adsl.write_text(adsl.read_text().replace("maybe", "N"))
    page.get_by_label("To replace it").set_input_files(adsl)
    page.get_by_role("button", name="Upload", exact=True).click()
    steps.build(page, "BIMO package")
    expect(page.get_by_role("link", name="data.not-y-or-n")).to_have_count(0)
