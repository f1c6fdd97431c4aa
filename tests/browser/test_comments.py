from playwright.sync_api import expect

from tests.browser import steps
from tests.pdfs import write_pdf


def test_words_a_box_and_a_page_take_comments_in_the_viewer(page, installation, tmp_path):
    steps.create_account(page, installation.serve_with_warm_worker().welcome)
    steps.create_study(page, "Commented")
    steps.upload(page, [write_pdf(tmp_path / "t1.pdf", "Table 1: Age\nMean 75.2\nMedian 76.0")])
    steps.build(page, "Combined TLFs")
    page.get_by_role("link", name="Comments").click()
    page.locator(".commented-documents a").first.click()
    page.get_by_label("Page", exact=True).fill("2")
    page.keyboard.press("Enter")
    sheet = page.locator(".sheet[data-page='2']")

    def write(text):
        page.get_by_label("Your comment on page 2").fill(text)
        page.get_by_role("button", name="Add comment").click()
        thread = page.get_by_role("article").filter(has_text=text)
        expect(thread).to_be_focused()  # only now has the form been put away
        return thread

    sheet.get_by_text("Mean").dblclick(position={"x": 5, "y": 5})
    page.get_by_role("button", name="Comment on these words").click()
    expect(write("Too high").locator("blockquote")).to_have_text("Mean")

    page.get_by_role("button", name="Mark a place").click()
    box = sheet.get_by_text("Median").bounding_box()
    page.mouse.move(box["x"] - 5, box["y"])
    page.mouse.down()
    page.mouse.move(box["x"] + 200, box["y"] + box["height"])
    page.mouse.up()
    expect(write("And this").locator("blockquote")).to_have_text("Median 76.0")

    page.get_by_role("button", name="Comment on this page").press("Enter")
    thread = write("No footnote")
    expect(sheet.get_by_role("button", name="Show comment")).to_have_count(3)
    thread.get_by_role("textbox").fill("None is needed")
    thread.get_by_role("button", name="Resolve").click()
    expect(thread).to_contain_text("Resolved by dana")
    expect(thread.get_by_role("listitem")).to_have_count(2)
    expect(sheet.locator(".comment-margin .resolved")).to_have_count(1)
