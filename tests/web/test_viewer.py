"""The viewer's answers, and what leads to it."""

import html
import io
import random
import re

import pikepdf
import pytest
from django.test import Client
from django.urls import reverse
from moto import mock_aws
from pikepdf import Dictionary, Name
from PIL import Image, ImageChops

from submissions import bucket, store
from submissions.accounts.tokens import create_token
from submissions.builds import stored_pdf
from submissions.engine.findings import Refusal
from submissions.engine.runs import Outage
from submissions.formats.pdf.reading import searching
from submissions.models import AuditEntry, Build
from submissions.services import s3_storages
from submissions.viewer.finding_pages import named_pages
from tests.pdfs import write_pdf


@pytest.fixture
def build(study, user):
    deliverable = study.deliverables.get(kind="acrf")
    return Build.objects.create(
        deliverable=deliverable, number=1, inputs=[], options={}, started_by=user, status="built"
    )


@pytest.fixture
def add_output(build):
    def add(path, name="m5/acrf.pdf", use="main"):
        return build.outputs.create(path=name, title=name, use=use, sha256=store.put(path), size=path.stat().st_size)

    return add


@pytest.fixture
def read_here(monkeypatch):
    """So that the reading sees this test's settings."""
    monkeypatch.setattr(stored_pdf, "read_apart", lambda function, *arguments, **_: function(*arguments))


def edited(path):
    return pikepdf.open(path, allow_overwriting_input=True)


def annotate(pdf, page, subtype, **entries):
    annotation = Dictionary(Type=Name.Annot, Subtype=Name(f"/{subtype}"), Rect=[100, 100, 300, 120], **entries)
    pdf.pages[page].Annots = [*pdf.pages[page].get("/Annots", []), pdf.make_indirect(annotation)]


def get(client, route, *arguments, **query):
    return client.get(reverse(route, args=arguments), query)


@pytest.mark.parametrize("rotation", [0, 90, 180, 270])
def test_a_word_and_its_hit_lie_on_its_ink_however_the_page_is_turned_and_cropped(
    client, add_output, tmp_path, rotation
):
    with edited(write_pdf(tmp_path / "a.pdf", "Headache")) as pdf:
        pdf.pages[0].Rotate, pdf.pages[0].CropBox = rotation, [30, 200, 500, 600]
        pdf.save()
    output = add_output(tmp_path / "a.pdf")
    [word] = get(client, "viewer-sheet", output.pk, 1).json()["words"]
    picture = Image.open(io.BytesIO(get(client, "viewer-tile", output.pk, 1, width=500).content))
    ink = [side / length for side, length in zip(ImageChops.invert(picture).getbbox(), picture.size * 2, strict=True)]
    assert (word["text"], word["turn"], word["box"]) == ("Headache", rotation, pytest.approx(ink, abs=0.012))
    assert get(client, "viewer-search", output.pk, q="HEADACHE").json()["hits"] == [{"page": 1, "boxes": [word["box"]]}]


def test_a_large_picture_comes_in_tiles_and_what_the_file_lacks_is_not_found(client, add_output, tmp_path):
    output = add_output(write_pdf(tmp_path / "a.pdf", "One", "Two", size=(600, 60)))
    assert Image.open(io.BytesIO(get(client, "viewer-tile", output.pk, 1, width=2500, column=1).content)).size == (
        100,
        250,
    )
    for route, page, query in ("viewer-tile", 1, {"row": 1}), ("viewer-tile", 3, {}), ("viewer-sheet", 0, {}):
        assert get(client, route, output.pk, page, **query).status_code == 404
    for asked, shown in ("2", 2), ("99", 2), ("0", 1), ("-1", 1), ("x", 1):
        assert get(client, "viewer", output.pk, page=asked).context["extent"].page == shown
    (tmp_path / "a.txt").write_bytes(b"text")
    assert get(client, "viewer", add_output(tmp_path / "a.txt", "a.txt").pk).status_code == 404
    damaged = get(client, "viewer-sheet", add_output(tmp_path / "a.txt", "b.pdf").pk, 1)
    assert (damaged.status_code, damaged.json()["code"]) == (409, "pdf.damaged")


def test_links_lead_within_the_file_to_other_outputs_and_to_the_web_alone(client, add_output, tmp_path):
    with edited(write_pdf(tmp_path / "a.pdf", "One", "Two", link_to=1)) as pdf:
        annotate(pdf, 0, "Link", A=Dictionary(S=Name.GoToR, F="../other/b.pdf", D=[4, Name.Fit]))
        annotate(pdf, 0, "Link", A=Dictionary(S=Name.Launch, F="programs/ad sl.txt"))
        for address in "programs/ad%20sl.txt", "https://example.org/", "mailto:a@example.org", "javascript:x", "//a/b":
            annotate(pdf, 0, "Link", A=Dictionary(S=Name.URI, URI=address))
        pdf.save()
    output, other, program = (
        add_output(tmp_path / "a.pdf", n) for n in ("m5/a.pdf", "other/b.pdf", "m5/programs/ad sl.txt")
    )
    links = get(client, "viewer-sheet", output.pk, 1).json()["links"]
    assert [link.get("page") or link.get("url") for link in links] == [
        2,
        f"{reverse('viewer', args=[other.pk])}?page=5",
        program.get_absolute_url(),
        program.get_absolute_url(),
        "https://example.org/",
        "mailto:a@example.org",
        None,
        None,
    ]


def test_search_goes_in_steps_and_finds_annotations(client, add_output, tmp_path, read_here, monkeypatch):
    with edited(write_pdf(tmp_path / "a.pdf", "Start\ndate (a)", "", "start  date (a)")) as pdf:
        annotate(pdf, 1, "FreeText", Contents="AESTDTC: start date (a)", DA="1 0 0 rg /Helv 8 Tf", C=[1, 1, 0])
        annotate(pdf, 1, "FreeText", Contents="Hidden start date (a)", F=2)
        annotate(pdf, 1, "FreeText", RC="<body><p>A &amp; <b>B</b></p></body>")
        pdf.save()
    output = add_output(tmp_path / "a.pdf")
    monkeypatch.setattr(searching, "STEP_PAGES", 2)
    monkeypatch.setattr(searching, "STEP_SECONDS", 60)
    steps = [get(client, "viewer-search", output.pk, q="start date (a)", **{"from": n}).json() for n in (1, 3)]
    assert [([hit["page"] for hit in step["hits"]], step["next_page"]) for step in steps] == [([1, 2], 3), ([3], None)]
    plain, rich = get(client, "viewer-sheet", output.pk, 2).json()["annotations"]
    assert [plain[name] for name in ("is_drawn", "size", "color", "fill")] == [False, 8, "#ff0000", "#ffff00"]
    assert (rich["text"], rich["fill"]) == ("A & B", "")


def test_the_api_gives_bookmarks_and_text_and_a_sitting_is_recorded_once(client, user, add_output, tmp_path):
    with edited(write_pdf(tmp_path / "a.pdf", "One", "Two  words\nBelow", bookmarks=[("<b>", 0)], link_to=1)) as pdf:
        with pdf.open_outline() as outline:
            outline.root[0].children.append(pikepdf.OutlineItem("By name", pikepdf.String("IDX")))
        pdf.save()
    output = add_output(tmp_path / "a.pdf")
    for page in 1, 2:
        get(client, "viewer", output.pk, page=page)
    script = Client(headers={"Authorization": f"Bearer {create_token(user, 'script')}"})
    outline = get(script, "api:list_bookmarks", output.pk).json()
    assert [(mark["title"], mark["level"], mark["page"]) for mark in outline["bookmarks"]] == [
        ("<b>", 0, 1),
        ("By name", 1, 2),
    ]
    assert get(script, "api:get_page", output.pk, 2).json()["text"] == "Two words\nBelow"
    assert get(script, "api:get_page", output.pk, outline["pages"] + 1).status_code == 404
    assert AuditEntry.objects.filter(action="Opened", subject__startswith="m5/acrf.pdf").count() == 1


def test_findings_lead_to_the_pages_that_they_name(client, build, add_output, tmp_path):
    output = add_output(write_pdf(tmp_path / "a.pdf", "One"))

    def pages(code, message="", items=(), **location):
        finding = build.findings.create(
            code=code, severity="note", message=message, items=list(items), location=location
        )
        named = named_pages(finding)
        return named and named.pages

    assert pages("pdf.margins", items=["3", "8"], file="m5/acrf.pdf", page=3) == [3, 8]
    assert pages("pdf.margins", file="crf.pdf", page=3) is None
    assert pages("acrf.see-page", "Refers to pages", ["99"], file="crf.pdf", page=4) == [4]
    assert pages("acrf.no-domain", "Forms with no domain", ["12"]) is None
    pages("acrf.page-shift", "The contents list takes 2 pages, so every page of the CRF moves by 2.")
    assert pages("acrf.end-matter", items=["“See page 4” (page 12)"], file="acrf.pdf") == [14]
    assert pages("acrf.no-bookmark", "Pages belong to no form", ["5"]) == [7]
    assert pages("pdf.zoom", items=["a link on page 5"], file="acrf.pdf") == [5]
    assert f'{reverse("viewer", args=[output.pk])}?page=14"' in client.get(build.get_absolute_url()).text


@pytest.mark.remembered_builds
def test_a_cell_of_the_grid_leads_to_its_sites_listing(client, loaded, press_build):
    build = press_build()
    cells = re.findall(r'href="([^"]*site=([^&]*)&amp;listing=([^"]*))">[1-9]', get(client, "bimo-grid", build.pk).text)
    address, site, number = cells[-1]
    page = client.get(html.unescape(address), follow=True).context
    text = stored_pdf.StoredPdf.of(page["output"]).sheet(page["extent"].page).text
    assert f"Site: {site}" in text
    assert f"Listing {number}:" in text
    assert get(client, "bimo-listing", build.pk, site="none").url == reverse("bimo-grid", args=[build.pk])


@pytest.fixture
def s3(settings, monkeypatch):
    """The bucket of a mock in this process."""
    from django.core.files.storage import default_storage

    for name in "AWS_ACCESS_KEY_ID", "AWS_SECRET_ACCESS_KEY":
        monkeypatch.setenv(name, "testing")
    monkeypatch.setenv("AWS_DEFAULT_REGION", "us-east-1")
    with mock_aws():
        settings.STORAGES = settings.STORAGES | s3_storages("files", None)
        default_storage.bucket.create()
        yield default_storage.bucket


def heavy_pdf(path, count, streams):
    """With 70 kB to each page, a bookmark for each, and fast web view."""
    pages = [f"Sheet {number}" for number in range(1, count + 1)]
    with edited(write_pdf(path, *pages, bookmarks=zip(pages, range(count), strict=True))) as pdf:
        for number, page in enumerate(pdf.pages):
            page.contents_add(pdf.make_stream(b"%" + random.Random(number).randbytes(35_000).hex().encode()))
        pdf.save(linearize=True, compress_streams=False, object_stream_mode=streams)
    return path


@pytest.mark.parametrize("streams", [pikepdf.ObjectStreamMode.disable, pikepdf.ObjectStreamMode.generate])
def test_from_a_bucket_only_the_wanted_page_is_fetched(streams, client, add_output, tmp_path, s3, read_here):
    output = add_output(heavy_pdf(tmp_path / "a.pdf", 120, streams))
    fetched = []
    count = lambda parsed, **_: fetched.append(parsed.get("ContentLength", 0))  # noqa: E731
    s3.meta.client.meta.events.register("after-call.s3.GetObject", count)
    assert get(client, "viewer", output.pk, page=100).status_code == 200
    assert [word["text"] for word in get(client, "viewer-sheet", output.pk, 100).json()["words"]] == ["Sheet", "100"]
    assert [mark["page"] for mark in get(client, "viewer-bookmarks", output.pk).json()["bookmarks"]] == [*range(1, 121)]
    assert 0 < sum(fetched) < output.size / 10
    fetched.clear()
    assert get(client, "picture", output.pk, 100).content.startswith(b"\x89PNG")
    assert fetched == []

    s3.Object(store.key(output.sha256)).delete()
    with pytest.raises(Refusal, match="stored file is missing"):
        stored_pdf.StoredPdf.of(output).sheet(50)
    s3.objects.delete()
    s3.delete()
    with pytest.raises(Outage):
        stored_pdf.StoredPdf.of(output).sheet(50)


def test_ranges_give_the_files_own_bytes(s3, tmp_path, monkeypatch):
    monkeypatch.setattr(bucket, "BLOCK_BYTES", 100)
    monkeypatch.setattr(bucket, "BLOCKS_KEPT", 3)
    chance = random.Random(1)
    content = chance.randbytes(1050)
    (tmp_path / "a").write_bytes(content)
    file = bucket.RangedFile(store.key(store.put(tmp_path / "a")), len(content))
    for _ in range(30):
        start, length = chance.randrange(1100), chance.randrange(500)
        file.seek(start)
        assert file.read(length) == content[start : start + length]
