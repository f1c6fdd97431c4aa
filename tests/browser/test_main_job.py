import psutil
from playwright.sync_api import expect

from tests.bimo import pilot
from tests.browser import steps
from tests.helpers import bookmarks, read_xpt
from tests.installation import wait_for


def test_the_pilot_study_from_upload_to_download(page, installation, reference, tmp_path):
    steps.create_account(page, installation.serve_with_warm_worker().welcome)
    page.get_by_role("button", name="Sign out").click()
    steps.sign_in(page)
    steps.create_study(page, "CDISC pilot")
    steps.upload(page, [*(reference / "studies/pilot").glob("*/*"), pilot.write_fdf(reference, tmp_path / "fdf.xlsx")])
    expect(page.get_by_role("row").filter(has_text="adae.xpt")).to_contain_text("1,191")

    steps.build(page, "BIMO package")
    for variable in "DISCTRT", "IMPDEV", "NOIMPDEV":
        expect(page.get_by_text(f"{variable} is left missing").first).to_be_visible()
    page.get_by_role("link", name="Dashboard").click()
    clinsite = read_xpt(steps.download(page, "clinsite.xpt", tmp_path))
    listings = steps.download(page, "listings-by-site.pdf", tmp_path)

    pilot.check_counts(reference, clinsite)
    assert (clinsite["LASTNAME"] == "Muller-" + clinsite["SITEID"]).all()
    pilot.check_adverse_events(reference, listings)
    assert {titles[1][8] for titles, _ in bookmarks(listings) if titles[0] == "Site 702" and titles[1:]} == set(
        "abcdefghij"
    )


def test_the_demo_can_be_cancelled_retried_and_stopped(page, installation):
    steps.create_account(page, installation.serve("--demo", warm_children=()).welcome)
    page.get_by_role("link", name="EXM-301").first.click()
    [worker] = [child for child in psutil.Process(installation.server.pid).children() if "worker" in child.cmdline()]
    page.get_by_role("link", name="Draft build 1").click()
    expect(page.get_by_text("0 of 6 parts read")).to_be_visible()  # the worker is done with the demo's earlier build
    wait_for(lambda: not worker.children())
    steps.open_tab(page, "Overview")
    page.get_by_role("region", name="BIMO package").get_by_role("button", name="Build").click()
    [running] = wait_for(worker.children)
    running.suspend()  # so that it cannot finish first
    page.get_by_role("button", name="Cancel build").click()
    wait_for(lambda: not worker.children())
    page.get_by_role("button", name="Retry").click()
    expect(page.get_by_role("heading", name="Build 2 Built", exact=True)).to_be_visible()
    assert installation.interrupt() == []


def test_files_can_be_dropped(page, installation):
    steps.create_account(page, installation.serve_with_warm_worker().welcome)
    steps.create_study(page, "Dropped")
    transfer = page.evaluate_handle("""() => {
        const transfer = new DataTransfer();
        for (let n = 0; n < 45; n++) transfer.items.add(new File([`USUBJID,SITEID\\nA,${n}\\n`], `d${n}.csv`));
        return transfer;
    }""")
    page.wait_for_load_state()
    page.dispatch_event(".drop", "drop", {"dataTransfer": transfer})
    expect(page.get_by_text("Stored 45 files")).to_be_visible()
