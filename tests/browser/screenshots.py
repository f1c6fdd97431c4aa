"""Takes the manual's pictures: python -m tests.browser.screenshots"""

import re
import tempfile
import zipfile
from pathlib import Path

from playwright.sync_api import expect

from submissions.example.files import write_example
from tests.browser import steps
from tests.browser.conftest import new_browser, new_page
from tests.conftest import ROOT
from tests.installation import Installation

PAGES = {
    "bimo": ("BIMO package", "Financial disclosure"),
    "acrf": ("Annotated CRF", "Forms"),
    "tlf": ("Combined TLFs", "Order and titles"),
    "progtoc": ("Program contents", "Flow"),
}


def take(page, name, height=640):
    page.wait_for_load_state("networkidle")
    page.screenshot(path=ROOT / f"docs/images/{name}.png", clip={"x": 0, "y": 0, "width": 1366, "height": height})


def take_dataset(page):
    """From the study's overview."""
    page.get_by_role("link", name="adae.xpt", exact=True).click()
    page.get_by_label("Condition").fill('AESER="Y"')
    page.get_by_role("button", name="Apply").click()
    expect(page.get_by_role("link", name="Clear")).to_be_visible()
    take(page, "dataset", 700)


def with_a_changed_number(folder):
    """A ZIP of one of the synthetic study's tables, in the folder that the demo has it in."""
    write_example(folder / "example")
    table = "outputs/t-14-1-2.rtf"
    with zipfile.ZipFile(folder / "mended.zip", "w") as archive:
        archive.writestr(table, (folder / "example" / table).read_bytes().replace(b"53.8", b"53.9"))
    return folder / "mended.zip"


if __name__ == "__main__":
    with (
        tempfile.TemporaryDirectory() as home,
        Installation(Path(home)) as installation,
        new_browser() as browser,
        new_page(browser) as page,
    ):
        steps.create_account(page, installation.serve("--demo").welcome, "demo")
        page.get_by_role("link", name="EXM-301").first.click()
        with new_page(browser) as reviewer:
            steps.invite_reviewer(page, reviewer)
        for name, tabs in PAGES.items():
            steps.build(page, tabs[0])
            if name == "bimo":
                page.get_by_label("Note (optional)").fill("Please look at the deviations first.")
                page.get_by_role("button", name="Send for review").click()
                expect(page.get_by_text(re.compile(r"0 of \d+ parts read"))).to_be_visible()
                page.reload()
                take(page, "build", 700)
            steps.open_tab(page, *tabs)
            take(page, name)
        steps.open_tab(page, "Overview")
        take(page, "study", 710)
        take_dataset(page)
        steps.open_tab(page, "Overview")
        steps.upload(page, [with_a_changed_number(Path(home))])
        steps.build(page, "Combined TLFs")
        page.get_by_role("region", name="What changed").get_by_role("link", name="Table 14.1.2").click()
        take(page, "changes", 380)
