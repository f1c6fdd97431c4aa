from playwright.sync_api import expect

from tests.browser import steps
from tests.helpers import bookmarks


def test_a_form_is_corrected_and_the_crf_built_again(page, installation, example, tmp_path):
    steps.create_account(page, installation.serve_with_warm_worker().welcome)
    steps.create_study(page, "CRF only")
    steps.upload(page, list((example / "crf").iterdir()))
    steps.build(page, "Annotated CRF")
    steps.open_tab(page, "Forms")
    page.get_by_role("region", name="Page 4: Eligibility").get_by_role("link", name="Correct").click()
    page.get_by_label("Form", exact=True).fill("Entry Criteria")
    page.get_by_role("button", name="Save").click()
    steps.open_tab(page, "Visits")
    page.get_by_label("Entry Criteria at Baseline").check()
    page.get_by_role("button", name="Save").click()
    steps.open_tab(page, "Overview")
    expect(page.get_by_text("Out of date")).to_be_visible()

    steps.build(page, "Annotated CRF")
    marks = bookmarks(steps.download(page, "acrf.pdf", tmp_path))
    assert [(titles[3], n) for titles, n in marks if titles[2:3] == ("Entry Criteria",) and titles[3:]] == [
        ("Screening", 3),
        ("Baseline", 3),
    ]
