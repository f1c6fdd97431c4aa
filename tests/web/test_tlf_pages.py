from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from tests.helpers import bookmarks
from tests.pdfs import write_pdf


def test_outputs_are_reordered_retitled_grouped_and_excluded(client, study, upload, press_build, tmp_path):
    upload(*(write_pdf(tmp_path / f"t{n}.pdf", f"Table {n}: Title {n}") for n in (1, 2, 3)))
    url = reverse("tlf-plan", args=[study.pk])
    fields = {"state": client.get(url).context["state"], "include-1": "on", "include-3": "on"}
    fields |= {"place-3": "1", "title-3": "=New <b>", "group-3": "Safety"}
    assert "Saved" in client.post(url, fields, follow=True).text
    assert "Someone else" in client.post(url, fields | {"title-3": "Late"}, follow=True).text
    marks = bookmarks(press_build("tlf").outputs.get(use="main").local_path)
    assert [titles for titles, _ in marks[2:]] == [("Safety", "Table 3: =New <b>"), ("Table 1: Title 1",)]


def test_a_title_edited_here_is_meant_until_the_page_changes(client, study, upload, tmp_path):
    upload(write_pdf(tmp_path / "a.pdf", "Table 1: Age"), write_pdf(tmp_path / "t2.pdf", "Sex"))
    url = reverse("tlf-plan", args=[study.pk])
    page = client.get(url)
    assert "Table 2 is from the file&#x27;s name." in page.text
    fields = {"state": page.context["state"], "include-1": "on", "title-1": "Age in Years"}
    assert not client.post(url, fields, follow=True).context["rows"][0].doubts
    upload(write_pdf(tmp_path / "a.pdf", "Table 1: Weight"))
    page = client.get(url)
    assert [finding.code for finding in page.context["findings"]] == ["tlf.title-differs"]
    assert "The output says “Weight”." in page.text


def test_an_rtf_has_a_preview_before_any_build(client, study, upload, example):
    upload(example / "outputs/t-14-1-1.rtf")
    file = study.files.get()
    assert file.summary == "Table 14.1.1: Subject Disposition (RTF)"
    assert "1 page" in client.get(reverse("tlf-preview", args=[file.pk])).text
    assert client.get(reverse("tlf-picture", args=[file.pk, 1])).content.startswith(b"\x89PNG")


def test_the_check_page_names_the_rule_and_the_page(client, user, tmp_path):
    content = write_pdf(tmp_path / "a.pdf", "Text", "").read_bytes()
    page = client.post(reverse("check"), {"files": SimpleUploadedFile("a.pdf", content)}).text
    assert "no searchable text on pages:</strong>" in page and "<code>a.pdf</code> 2<" in page
