"""Takes the manual's pictures: python -m tests.browser.screenshots"""

import tempfile
from pathlib import Path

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


if __name__ == "__main__":
    with (
        tempfile.TemporaryDirectory() as home,
        Installation(Path(home)) as installation,
        new_browser() as browser,
        new_page(browser) as page,
    ):
        steps.create_account(page, installation.serve("--demo").welcome, "demo")
        page.get_by_role("link", name="EXM-301").click()
        for name, tabs in PAGES.items():
            steps.build(page, tabs[0])
            if name == "bimo":
                page.get_by_role("button", name="Send for review").click()
                take(page, "build", 760)
            steps.open_tab(page, *tabs)
            take(page, name)
        steps.open_tab(page, "Overview")
        take(page, "study", 680)
