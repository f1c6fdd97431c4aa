from playwright.sync_api import expect

from tests.browser import steps
from tests.browser.accessibility import grave_faults
from tests.tlf.outputs import row, rtf


def tables(folder, *counts):
    paths = [folder / f"t-{number}.rtf" for number in range(1, len(counts) + 1)]
    for path, count in zip(paths, counts, strict=True):
        path.write_bytes(rtf(f"\\pard Table {path.stem[2:]}: Subjects\\par" + row("Placebo", count) + "\\pard"))
    return paths


def test_a_reviewer_ticks_tables_off_and_steps_through_the_changes(page, installation, tmp_path):
    steps.create_account(page, installation.serve_with_warm_worker().welcome)
    steps.create_study(page, "Tables")
    steps.upload(page, tables(tmp_path, "86", "84", "72"))
    steps.build(page, "Combined TLFs")
    page.get_by_role("link", name="Contents", exact=True).click()
    box = page.get_by_role("button", name="Read: Table 3")
    expect(box).to_be_visible()
    page.wait_for_load_state()  # or the form is sent without htmx
    box.press("Space")
    expect(box).to_have_attribute("aria-pressed", "true")
    expect(box).to_be_focused(timeout=3000)
    assert not grave_faults(page)

    steps.open_tab(page, "Overview")
    steps.upload(page, tables(tmp_path, "87", "85"))
    steps.build(page, "Combined TLFs")
    expect(page.get_by_role("region", name="What changed")).to_contain_text("1 of")
    page.get_by_role("link", name="What changed", exact=True).click()
    page.get_by_role("link", name="Go through the changes").click()
    expect(page.locator("ins")).to_have_text("87")
    assert not grave_faults(page)
    page.keyboard.press("n")
    expect(page.locator("ins")).to_have_text("85")
    expect(page.locator(".new rect")).to_be_visible()
