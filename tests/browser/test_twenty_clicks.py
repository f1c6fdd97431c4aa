"""The README's walk for one person alone, and then every page that it leaves on a phone's screen."""

import re
import zipfile
from urllib.parse import urlsplit

from django.urls import resolve
from playwright.sync_api import expect

from tests.installation import PASSWORD

# Counted in the page, so that none goes uncounted. Enter in a form clicks its button.
COUNT_CLICKS = "addEventListener('click', () => { localStorage.clicks = Number(localStorage.clicks ?? 0) + 1 }, true)"
PHONE = {"width": 390, "height": 800}


def test_one_person_releases_the_demos_package_in_twenty_clicks(page, installation):
    def press(name, role="button"):
        page.get_by_role(role, name=name, exact=True).click()

    def approve(title):
        expect(page.get_by_role("heading", name=f"Review of {title}")).to_be_visible()
        for reason in page.get_by_label(re.compile("Why (it is|these .* are) acceptable")).all():
            reason.fill("Expected of a synthetic study")
        page.get_by_label("Your password").fill(PASSWORD)
        press("Approve and release")

    page.add_init_script(COUNT_CLICKS)
    page.goto(installation.serve_with_warm_worker("--demo").welcome)
    page.get_by_label("Username").fill("a.rather.long.name@regulatory.example.org")
    page.get_by_label("Password", exact=True).fill(PASSWORD)
    page.get_by_label("Password confirmation").fill(PASSWORD)
    press("Create account")
    expect(page.get_by_text("you may approve your own builds here")).to_be_visible()
    press("Build all")
    expect(page.get_by_text("Skipped Package: waits for the release of")).to_be_visible()
    press("Send all for review")
    press("Start the review", "link")
    approve("BIMO package")
    approve("Annotated CRF")

    page.get_by_role("region", name="What changed").get_by_role("link", name="Table 14.1.2").click()
    page.go_back()
    by_the_browsers_buttons = 1
    press("Go to the open comments", "link")
    comment = page.get_by_role("article", name="Comment 1")
    for words in "Module5 demo", "Table 14.1.2: Demographics", "In this build: changed":
        expect(comment).to_contain_text(words)
    press("Resolve")
    press("Approve or reject", "link")
    approve("Combined TLFs")
    approve("Program contents")

    press("Build the Package")
    press("Send for review")
    press("Start the review", "link")
    expect(page.get_by_text("has no reviewer's guide").first).to_be_visible()
    approve("Package")
    expect(page.get_by_role("heading", name="Everything is released")).to_be_visible()
    with page.expect_download() as waiting:
        press("Download the Package", "link")
    names = {name.rpartition("/")[2] for name in zipfile.ZipFile(waiting.value.path()).namelist()}
    assert {"clinsite.xpt", "acrf.pdf", "tlf.pdf", "program-toc.pdf", "adsl.xpt", "define.xml"} < names
    assert 10 < int(page.evaluate("localStorage.clicks")) + by_the_browsers_buttons <= 20

    page.set_viewport_size(PHONE)
    widths = widths_of_all_pages(page, installation.url)
    assert len(widths) > 35
    assert {address: width for address, width in widths.items() if width > PHONE["width"]} == {}


def widths_of_all_pages(page, site):
    """Follows links from the dashboard, to one page of each route, and to each deliverable's and build's."""
    widths = {}
    seen = set()
    waiting = ["/"]
    while waiting:
        address = waiting.pop(0)
        match = resolve(urlsplit(address).path)
        which = match.url_name, *(match.kwargs.values() if match.url_name in ("deliverable", "build") else ())
        if which in seen or match.namespace:
            continue
        seen.add(which)
        if "text/html" not in page.request.get(site + address).headers["content-type"]:
            continue
        page.goto(site + address)
        page.evaluate("document.querySelectorAll('details').forEach((folded) => { folded.open = true })")
        widths[address] = page.evaluate("document.documentElement.scrollWidth")
        waiting += page.locator("a[href^='/']").evaluate_all("links => links.map((a) => a.getAttribute('href'))")
    return widths
