import re

from playwright.sync_api import expect

from tests.browser import steps


def test_a_document_is_read_by_its_bookmarks_search_and_keys(page, installation, example):
    steps.create_account(page, installation.serve_with_warm_worker().welcome)
    steps.create_study(page, "CRF only")
    steps.upload(page, list((example / "crf").iterdir()))
    steps.build(page, "Annotated CRF")
    page.get_by_role("link", name="Read acrf.pdf").click()
    number = page.get_by_label("Page", exact=True)
    expect(page.locator(".sheet[data-page='1'] canvas")).to_be_visible()

    page.get_by_label("Filter the bookmarks").fill("eligib")
    page.get_by_role("navigation", name="Bookmarks").get_by_role("link").first.click()
    expect(page).to_have_url(re.compile(r"\?page=4$"))
    expect(page.locator(".sheet[data-page='4'] .sheet-text")).to_contain_text("Eligibility")
    page.go_back()
    expect(number).to_have_value("1")
    page.keyboard.press("j")
    expect(page).to_have_url(re.compile(r"\?page=2$"))

    page.keyboard.press("/")
    page.keyboard.type("AETERM\n")
    expect(page.locator(".hit.current")).to_be_in_viewport()
    expect(page.locator(".sheet:has(.hit.current) .sheet-text")).to_contain_text("AETERM")

    expect(page.get_by_role("navigation", name="Bookmarks")).to_be_visible()
    page.set_viewport_size({"width": 390, "height": 800})
    expect(page.locator("#viewer-bookmarks:visible, #viewer-side:visible")).to_have_count(0)
