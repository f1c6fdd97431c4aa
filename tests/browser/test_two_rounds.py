"""A programmer and a reviewer take the pilot's 30 tables through a rejection to a release."""

import re

from playwright.sync_api import expect

from tests.browser import steps
from tests.browser.accessibility import grave_faults
from tests.browser.conftest import new_page
from tests.installation import PASSWORD

TABLE = "Table 14-2.01"
REASON = "The pilot's tables came to us so"


def look(page):
    page.wait_for_load_state()
    assert grave_faults(page) == set()
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def follow(page, name):
    page.get_by_role("link", name=re.compile(rf"\b{re.escape(name)}\b")).first.click()


def open_what_needs_me(page, words):
    steps.open_tab(page, "Dashboard")
    needs = page.get_by_role("region", name="Needs you")
    need = needs.get_by_role("listitem").filter(has_text=words)
    need.get_by_role("link").click()


def explain_warnings(page):
    follow(page, "Explain warnings")
    look(page)
    for reason in page.get_by_label(re.compile("Why (it is|these .* are) acceptable")).all():
        reason.fill(REASON)
    press(page, "Save explanations")


def send_for_review(page, note):
    expect(page.get_by_text("Every warning is explained")).to_be_visible()
    page.get_by_role("checkbox", name="reviewer").check()
    page.get_by_label("Note (optional)").fill(note)
    press(page, "Send for review")
    expect(page.get_by_text("Waiting for reviewer")).to_be_visible()


def read_comment_and_reject(page):
    open_what_needs_me(page, "First draft")
    expect(page.get_by_text("0 of 31 parts read")).to_be_visible()  # with the table of contents
    look(page)
    follow(page, "Read")
    page.get_by_role("link", name="Contents", exact=True).and_(page.locator(".button")).click()
    press(page, "Mark all as read")
    expect(page.get_by_text("31 of 31 parts read")).to_be_visible()
    look(page)
    follow(page, TABLE)
    page.locator(".sheet").get_by_text("75.2").first.dblclick(position={"x": 5, "y": 5})
    press(page, "Comment on these words")
    page.get_by_label("Your comment on page").fill("The report has 75.3")
    press(page, "Add comment")
    expect(page.get_by_role("article").locator("blockquote")).to_have_text("75.2")
    look(page)
    follow(page, "build 1")
    follow(page, "Approve or reject")
    expect(page.get_by_role("button", name="Approve and release")).to_have_count(0)
    look(page)
    page.get_by_label("What must change").fill("The mean age under placebo is wrong")
    press(page, "Reject")
    expect(page.get_by_text("Rejected by reviewer")).to_be_visible()
    expect(page.get_by_role("link", name="Notifications")).to_have_text("Notifications")  # none is unread
    look(page)


def mend_and_reply(page, mended):
    open_what_needs_me(page, "The mean age under placebo is wrong")
    steps.open_tab(page, "Dashboard")
    page.get_by_role("link", name="CDISC pilot", exact=True).first.click()
    steps.upload(page, [mended])
    steps.build(page, "Combined TLFs")
    expect(page.get_by_role("region", name="What changed")).to_contain_text("30 of 31 parts read")
    expect(page.get_by_text("1 change to the inputs", exact=True)).to_be_visible()
    look(page)
    follow(page, "Comments")
    page.get_by_label("Reply to comment").fill("Mended in the program")
    press(page, "Reply")
    follow(page, "build 2")


def read_the_change(page):
    open_what_needs_me(page, "One number changed")
    expect(page.get_by_text("The mean age under placebo is wrong")).to_be_visible()
    follow(page, "What changed")
    expect(page.get_by_text("You have read every change")).to_have_count(0)
    look(page)
    expect(page.locator("#parts tbody tr").filter(has=page.get_by_text("Changed", exact=True))).to_have_text(
        [re.compile(TABLE)]
    )
    follow(page, "Go through the changes")
    expect(page.locator("#marked-words")).to_have_text("Was 75.2 Now 75.3")
    expect(page.locator(".marked rect")).to_have_count(2)
    look(page)
    press(page, "Mark as read")
    expect(page.get_by_text("You have read every change")).to_be_visible()


def resolve_and_approve(page):
    follow(page, "Approve or reject")
    expect(page.get_by_text("31 of 31 parts read")).to_be_visible()
    follow(page, "Go to the open comments")
    thread = page.get_by_role("article")
    expect(thread).to_contain_text("In this build: changed.")
    expect(thread).to_contain_text("Mended in the program")
    look(page)
    press(page, "Resolve")
    look(page)
    follow(page, "Approve or reject")
    expect(page.get_by_text(REASON).first).to_be_visible()
    expect(page.get_by_role("link", name="Page 2 of tlf.pdf")).to_be_visible()
    look(page)
    page.get_by_label("Your password").fill(PASSWORD)
    press(page, "Approve and release")
    expect(page.get_by_text("Approved by reviewer")).to_be_visible()
    expect(page.get_by_text("Explained by programmer, confirmed by reviewer").first).to_be_visible()
    look(page)


def test_one_changed_number_is_all_that_the_second_round_reads(page, browser, installation, reference, tmp_path):
    tables = reference / "tlf/pilot-rtf"
    mended = tmp_path / "14-2.01.rtf"
    mended.write_bytes((tables / mended.name).read_bytes().replace(b" 75.2 ", b" 75.3 "))

    programmer = page
    with new_page(browser) as reviewer:
        steps.create_account(programmer, installation.serve_with_warm_worker().welcome, "programmer")
        steps.create_study(programmer, "CDISC pilot")
        steps.upload(programmer, sorted(tables.glob("*.rtf")))
        steps.invite_reviewer(programmer, reviewer)

        steps.build(programmer, "Combined TLFs")
        explain_warnings(programmer)
        send_for_review(programmer, "First draft")
        read_comment_and_reject(reviewer)

        mend_and_reply(programmer, mended)
        send_for_review(programmer, "One number changed")
        read_the_change(reviewer)
        resolve_and_approve(reviewer)
