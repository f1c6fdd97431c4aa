"""What people do in the browser."""

from playwright.sync_api import expect

from tests.installation import PASSWORD


def create_account(page, link, name="dana"):
    page.goto(link)
    page.get_by_label("Username").fill(name)
    page.get_by_label("Password", exact=True).fill(PASSWORD)
    page.get_by_label("Password confirmation").fill(PASSWORD)
    page.get_by_role("button", name="Create account").click()


def sign_in(page, name="dana"):
    page.get_by_label("Username").fill(name)
    page.get_by_label("Password").fill(PASSWORD)
    page.get_by_role("button", name="Sign in", exact=True).click()


def create_study(page, name):
    page.get_by_role("link", name="New study").click()
    page.get_by_label("Name", exact=True).fill(name)
    page.get_by_role("button", name="Create study").click()


def invite_reviewer(lead, reviewer):
    """Each has a page. The lead's shows the study."""
    open_tab(lead, "Members")
    form = lead.locator("form").filter(has_text="Add someone")
    form.get_by_label("Email address or username").fill("reviewer")
    form.get_by_label("Reviewer").check()
    form.get_by_role("button", name="Add").click()
    reviewer.goto(lead.locator("#secret").inner_text())
    reviewer.get_by_label("New password", exact=True).fill(PASSWORD)
    reviewer.get_by_label("New password confirmation").fill(PASSWORD)
    reviewer.get_by_role("button", name="Create account").click()


def upload(page, files):
    page.locator("input[type=file]").set_input_files(files)
    expect(page.get_by_text(f"Stored {len(files)} file")).to_be_visible()


def open_tab(page, *names):
    for name in names:
        page.get_by_role("navigation").get_by_role("link", name=name, exact=True).click()


def build(page, title):
    open_tab(page, "Overview")
    page.get_by_role("region", name=title).get_by_role("button", name="Build").click()
    expect(page.get_by_role("link", name="Download all")).to_be_visible()


def download(page, name, folder):
    with page.expect_download() as waiting:
        page.get_by_role("link", name=f"↓ {name}", exact=True).click()
    waiting.value.save_as(folder / name)
    return folder / name
