from tests.browser import steps
from tests.pdfs import write_pdf


def test_the_headings_of_order_and_titles_stay_below_its_title(page, installation, tmp_path):
    files = [tmp_path / f"t-14-{number}.pdf" for number in range(1, 13)]
    for number, file in enumerate(files, 1):
        write_pdf(file, f"Table 14.{number}\nAge")
    steps.create_account(page, installation.serve_with_warm_worker().welcome)
    steps.create_study(page, "Outputs")
    steps.upload(page, files)
    page.goto(page.url.partition("#")[0])
    page.get_by_role("navigation").get_by_role("link", name="TLF").click()
    steps.open_tab(page, "Order and titles")
    page.set_viewport_size({"width": 1000, "height": 400})
    page.get_by_label("Title of row 12").scroll_into_view_if_needed()
    title = page.locator(".title.staying").bounding_box()
    heading = page.get_by_role("columnheader", name="Population").bounding_box()
    assert (title["y"], round(heading["y"])) == (0, round(title["height"]))
