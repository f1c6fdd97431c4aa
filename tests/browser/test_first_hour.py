"""The demo's way to release, as each of the three roles, with axe-core on every page that is opened."""

import re
import zipfile

from playwright.sync_api import expect

from tests.browser import steps
from tests.browser.accessibility import grave_faults
from tests.installation import PASSWORD

KINDS = {
    "BIMO package": ["Financial disclosure", "Spec"],
    "Annotated CRF": ["Forms", "Visits"],
    "Combined TLFs": ["Order and titles"],
    "Program contents": ["Table", "Flow", "Logs"],
}


def test_axe_finds_grave_faults_and_passes_over_lesser_ones(page):
    page.set_content("<title>Faulty</title><h3>Late</h3><img src=data:,><p style='color: #ddd'>Pale</p>")
    assert {rule for _, rule, _ in grave_faults(page)} == {"html-has-lang", "image-alt", "color-contrast"}


def test_three_people_take_the_demo_to_release(page, installation):
    faults = set()

    def look():
        page.wait_for_load_state()
        faults.update(grave_faults(page))
        if page.evaluate("document.documentElement.scrollWidth > innerWidth"):
            faults.add((page.title(), "wider than a laptop", ""))

    def press(name):
        page.get_by_role("button", name=name, exact=True).click()
        look()

    def join(link):
        press("Sign out")
        page.goto(link)
        page.get_by_label("New password", exact=True).fill(PASSWORD)
        page.get_by_label("New password confirmation").fill(PASSWORD)
        press("Create account")

    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    steps.create_account(page, installation.serve_with_warm_worker("--demo").welcome, "lead")
    page.get_by_role("link", name="EXM-301").first.click()
    look()
    links = {}
    for role in "Programmer", "Reviewer":
        steps.open_tab(page, "Members")
        form = page.locator("form").filter(has_text="Add someone")
        form.get_by_label("Email address or username").fill(role.lower())
        form.get_by_label(role).check()
        press("Add")
        press("Copy")
        expect(page.get_by_role("button", name="Copied")).to_be_visible()
        links[role] = page.evaluate("navigator.clipboard.readText()")
    for tab in "Details", "Audit trail", "People", "Check files":
        steps.open_tab(page, tab)
        look()
    page.get_by_role("link", name="lead", exact=True).click()
    look()
    page.get_by_role("link", name="See what the API offers").click()
    expect(page.get_by_text("/api/v1/builds/{build}/findings")).to_be_visible()
    page.go_back()

    join(links["Programmer"])
    page.get_by_role("link", name="EXM-301").first.click()
    for kind, tabs in KINDS.items():
        steps.build(page, kind)
        expect(page.locator(".badge.error")).to_have_count(0)
        if page.get_by_role("link", name="Explain warnings").count():
            page.get_by_role("link", name="Explain warnings").click()
            look()
            for reason in page.get_by_label(re.compile("Why (it is|these .* are) acceptable")).all():
                reason.fill("Expected of synthetic data")
            press("Save explanations")
        press("Send for review")
        for address in [tile.get_attribute("href") for tile in page.locator("a.tile:not([target])").all()]:
            page.goto(installation.url + address)
            look()
        for tab in ["Builds", *tabs]:
            steps.open_tab(page, tab)
            look()

    join(links["Reviewer"])
    press("Sign out")
    page.goto(installation.url)
    steps.sign_in(page, "reviewer")
    for kind in KINDS:
        page.get_by_role("region", name="Needs you").get_by_role("link").first.click()
        if kind == "Combined TLFs":
            page.get_by_role("link", name="Comments 1 open").click()
            press("Resolve")
        page.get_by_role("link", name="Approve or reject").click()
        look()
        page.get_by_label("Your password").fill(PASSWORD)
        press("Approve and release")
        steps.open_tab(page, "Dashboard")
        look()
    steps.open_tab(page, "Help")
    look()
    page.get_by_role("link", name="Roles, review and release").first.click()
    look()
    page.get_by_role("link", name="Notifications").click()
    look()
    steps.open_tab(page, "Released")
    look()
    with page.expect_download() as waiting:
        page.get_by_role("link", name="Download in eCTD folders").click()
    names = {name.rpartition("/")[2] for name in zipfile.ZipFile(waiting.value.path()).namelist()}
    assert {"clinsite.xpt", "listings-by-site.pdf", "acrf.pdf", "tlf.pdf", "program-toc.pdf"} < names
    assert faults == set()
