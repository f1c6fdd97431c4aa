from urllib.parse import urljoin

from django.urls import reverse
from lxml import html

from submissions.kinds.declarations import kinds
from submissions.manual.pages import page_named, page_names, read_page, url_of
from submissions.manual.topics import TOPICS


def test_every_link_anchor_and_picture_of_the_manual_leads_somewhere(client):
    pages = {url_of(name): html.fromstring(client.get(url_of(name)).text) for name in page_names()}
    assert len(pages) > 15
    for url, page in pages.items():
        assert set(page.xpath("//nav[@aria-label='Contents']//a/@href")) == set(pages)
        assert not page.xpath("//*[@style]")
        for link in page.xpath("//main//a/@href[not(starts-with(., 'http'))]"):
            target, _, anchor = urljoin(url, link).partition("#")
            assert target in pages and (not anchor or anchor in pages[target].xpath("//@id")), (url, link)
        for picture in page.xpath("//article//img/@src"):
            response = client.get(picture)
            assert response["Content-Type"].startswith("image/") and response.getvalue()


def test_markdown_is_shown_as_a_repository_browser_shows_it():
    page = read_page(
        "any",
        "# FDA's `rules`\n\n## Limits\n\n## Limits\n\n<script>a</script> [how](../CONTRIBUTING.md#x)"
        " [on](review.md#comments) [web](https://example.org/review.md)\n\n| A | B |\n|---|--:|\n| one | 2 |\n",
    )
    assert [section.anchor for section in page.sections] == ["fdas-rules", "limits", "limits-1"]
    shown = html.fromstring(page.html)
    assert shown.xpath("//a/@href") == ["/help/review/#comments", "https://example.org/review.md"]
    assert "<script>a</script> how (CONTRIBUTING.md, in Module5's source) on" in shown.text_content()
    assert shown.xpath("//td[@class='number']/text()") == ["2"]
    assert page.sections[-1].passages[-1] == "one · 2"


def test_search_leads_to_the_section(client):
    def hits(query):
        return html.fromstring(client.get(reverse("help"), {"q": query}).text).xpath("//div[@class='hit']")

    assert hits("AUDIT trail")[0].xpath("a/@href") == ["/help/teamwork/#audit-trail"]
    assert {hit.xpath("string(p/mark)") for hit in hits("upload.same-name")} == {"upload.same-name"}
    assert hits("audit zebra") == []
    assert "Nothing has “&lt;b&gt;(”" in client.get(reverse("help"), {"q": "<b>("}).text


def test_only_the_manuals_own_files_are_served(client):
    for url in "/help/README/", "/help/..%2FREADME/", "/help/images/..%5Cindex.md", "/help/images/none.png":
        assert client.get(url, follow=True).status_code == 404


def test_pages_lead_to_their_topics(client, study):
    def topic(url):
        page = html.fromstring(client.get(url).text)
        assert page.xpath("//header//a[.='Help']/@href") == ["/help/"]
        return page.xpath("string(//a[contains(@class, 'topic')]/@href)")

    for key in kinds():
        assert topic(study.deliverables.get(kind=key).get_absolute_url()) == f"/help/{key}/"
    assert topic(reverse("bimo-fdf", args=[study.pk])) == "/help/bimo-fdf/"
    assert topic(reverse("members", args=[study.pk])) == "/help/teamwork/#roles"
    for name, anchor in TOPICS:
        assert anchor in ["", *(section.anchor for section in page_named(name).sections)]
