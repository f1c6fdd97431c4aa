import os
import shutil
from contextlib import contextmanager

import pytest
from playwright.sync_api import Locator, expect, sync_playwright

# The first has the same engine and no window around it, whose drawing costs as much as the pages do.
CHROMIUMS = ["chromium-headless-shell", "chromium", "chromium-browser", "google-chrome"]
# Chromium draws its own toolbar as web pages, even when headless. This list replaces Playwright's, so it repeats that.
UNUSED_FEATURES = """
    InitialWebUI WebUIOmniboxAimPopup WebUIOmniboxFullPopup WebUIOmniboxPopup WebUIReloadButton
    AimEnabled AvoidCorsURLLoaderRestartOnRedirect AvoidUnnecessaryBeforeUnloadCheckSync DestroyProfileOnBrowserClose
    HttpsFirstBalancedModeAutoEnable HttpsUpgrades LensOverlay MediaRouter NetworkTimeServiceQuerying OptimizationHints
    PaintHolding PreconnectToSearch RenderDocument SpareRendererForSitePerProcess ThirdPartyStoragePartitioning
"""
QUIET = [
    f"--disable-features={','.join(UNUSED_FEATURES.split())}",
    "--kiosk",
    "--animation-duration-scale=0",
    "--disable-gpu",
    "--disable-quic",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
expect.set_options(timeout=60_000)


@pytest.fixture(autouse=True)
def _clicks_wait_for_scripts(monkeypatch):
    """Playwright would type into a new page before its deferred scripts listen, as no person can."""
    click = Locator.click

    def click_and_wait(locator, **options):
        click(locator, **options)
        locator.page.wait_for_load_state()

    monkeypatch.setattr(Locator, "click", click_and_wait)


@contextmanager
def new_browser():
    names = [os.environ.get("MODULE5_TEST_CHROMIUM", ""), *CHROMIUMS]
    chromium = next(filter(None, map(shutil.which, names)), None)
    if not chromium:
        pytest.skip("Chromium is not on PATH")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=QUIET)
        yield browser
        browser.close()


@contextmanager
def new_page(browser):
    """With cookies of its own. A script's error, or a breach of the security policy, fails the test."""
    with browser.new_context(viewport={"width": 1366, "height": 800}) as context:
        page = context.new_page()
        faults = []
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("console", lambda message: "Content Security Policy" in message.text and faults.append(message.text))
        yield page
    assert not faults


@pytest.fixture(scope="package")
def browser():
    """Not for the whole run: Django refuses queries while Playwright's event loop is open."""
    with new_browser() as launched:
        yield launched


@pytest.fixture
def page(browser):
    with new_page(browser) as opened:
        yield opened
