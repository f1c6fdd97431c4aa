import io
import random

import openpyxl
import pypdf
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client
from django.urls import reverse
from pypdf.generic import ArrayObject, DictionaryObject, FloatObject, NameObject, TextStringObject

from submissions import store
from submissions.accounts.tokens import create_token
from submissions.changes.worker import run_survey
from submissions.comments.following import follow, same_page
from submissions.engine.findings import Refusal
from submissions.formats.pdf.markup.model import Frame
from submissions.models import AuditEntry, Comment, Finding, Notification, Survey, Thread
from submissions.reviews import steps
from tests.helpers import bookmarks
from tests.pdfs import link_targets, write_pdf

pytestmark = pytest.mark.remembered_builds
AGE = "Table 1: Age\nMean 75.2\nMedian 76.0\nRange 52 to 89"
TABLES = {"t1": [AGE], "t2": ["Table 2: Sex\nFemale 53"], "t3": ["Table 3: Race\nWhite 78"]}


def line(number):
    """The area of a line of `write_pdf`, from 0."""
    return f"0.07,{(61 + 14 * number) / 612},0.3,{(73 + 14 * number) / 612}"


@pytest.fixture
def build_of(upload, press_build, tmp_path):
    def build(tables, is_surveyed=True):
        upload(*(write_pdf(tmp_path / f"{name}.pdf", *pages) for name, pages in tables.items()))
        made = press_build("tlf")
        if is_surveyed:
            run_survey(made.pk)
        made.pdf = made.outputs.get(use="main")
        return made

    return build


@pytest.fixture
def rita(member):
    return member("rita", "reviewer")


def page_of(build, title):
    return build.parts.get(title__startswith=title).first_page


def comment(browser, build, title, area="", text="Check this"):
    fields = {"page": page_of(build, title), "area": area, "text": text}
    browser.post(reverse("comments-panel", args=[build.pdf.pk]), fields)
    return Thread.objects.last()


def answer(browser, build, thread, action, text=""):
    fields = {"thread": thread.pk, "action": action, "text": text}
    page = browser.post(reverse("comments", args=[build.pk]), fields, follow=True).text
    thread.refresh_from_db()
    return page


def standings(build):
    return {standing.thread: standing for standing in follow(build)}


def test_a_programmer_answers_an_objection_but_only_a_reviewer_closes_it(build_of, client, user, rita, member):
    build, pat = build_of(TABLES), member("pat", "programmer")
    thread = comment(rita, build, "Table 1", line(1), "=1+1 <b>wrong</b>")
    assert thread.quote == "Mean 75.2"
    for programmer in pat, client:  # the second is a reviewer too, but started the build
        assert "Reply to say what was done" in answer(programmer, build, thread, "resolve") and not thread.resolved
    assert "=1+1 &lt;b&gt;wrong" in answer(pat, build, thread, "reply", "It is right")
    assert [(told.person, told.thread) for told in Notification.objects.filter(event="replied")] == [
        (rita.person, thread)
    ]

    steps.send_for_review(build, user)
    reasons = dict.fromkeys(build.findings.values_list("pk", flat=True), "Known to us")
    assert "1 open comment must be resolved" in rita.get(reverse("review", args=[build.pk])).text
    with pytest.raises(Refusal, match="1 open comment"):
        steps.approve(build, rita.person, reasons, "password")
    assert "Resolved by rita" in answer(rita, build, thread, "resolve")
    answer(pat, build, thread, "reopen")
    assert not thread.resolved
    answer(rita, build, thread, "resolve")
    question = comment(pat, build, "Table 2")
    answer(pat, build, question, "resolve")
    steps.approve(build, rita.person, reasons, "password")
    actions = set(AuditEntry.objects.values_list("action", flat=True))
    assert {"Commented", "Replied to a comment", "Resolved a comment", "Reopened a comment"} <= actions

    workbook = b"".join(rita.get(reverse("comments-workbook", args=[build.pk])).streaming_content)
    sheet = openpyxl.load_workbook(io.BytesIO(workbook)).active
    assert (sheet["E2"].value, sheet["E2"].data_type, sheet.max_row) == ("=1+1 <b>wrong</b>", "s", 4)
    api = Client(headers={"Authorization": f"Bearer {create_token(user, 'read')}"})
    told = api.get(reverse("api:list_comments", args=[build.pk])).json()[0]
    assert ([said["author"] for said in told["comments"]], told["resolved_by"]) == (["rita", "pat"], "rita")


def test_a_place_or_a_thread_that_is_not_there_is_refused(build_of, rita, study):
    build = build_of(TABLES)
    good = {"page": 1, "area": "", "text": "Words"}
    for bad in {"page": 99}, {"page": "x"}, {"area": "0,0,2,1"}, {"area": "nan,0,1,1"}, {"area": "1"}, {"text": " "}:
        assert 'role="alert"' in rita.post(reverse("comments-panel", args=[build.pdf.pk]), good | bad).text
    assert not Thread.objects.exists()
    thread = comment(rita, build, "Table 1")
    Thread.objects.update(deliverable=study.deliverables.get(kind="acrf"))
    assert "not of this build" in answer(rita, build, thread, "resolve") and not thread.resolved


def test_threads_follow_their_place_and_say_whether_it_changed(build_of, rita, study):
    first = build_of(TABLES)
    mean, median, whole = (comment(rita, first, "Table 1", area) for area in (line(1), line(2), ""))
    sex, race = (comment(rita, first, title, line(1)) for title in ("Table 2", "Table 3"))
    changed = AGE.replace("Mean 75.2", "n 86\nMean 75.3")
    second = build_of({"t0": ["Table 0: New\nA"], "t1": [changed], "t3": ["Table 4: Height\nTall"]}, is_surveyed=False)
    assert {standing.change for standing in follow(second)} == {"unknown"}
    assert "is still being read" in rita.get(reverse("comments", args=[second.pk])).text

    run_survey(second.pk)
    now = standings(second)
    changes = [now[thread].change for thread in (mean, median, whole, sex, race)]
    assert changes == ["changed", "changed_elsewhere", "changed", "unchanged", "gone"]
    assert now[sex].page == page_of(second, "Table 2") == sex.page + 1
    assert now[median].area.top == pytest.approx(median.area["top"] + 14 / 612, abs=0.002)
    assert rita.get(now[mean].side_by_side_url).status_code == rita.get(now[mean].url).status_code == 200
    Survey.objects.filter(build=first).update(status="failed")
    assert standings(second)[sex].note == "The contents of build 1 could not be read."


def test_the_same_words_in_another_row_do_not_pass_for_the_place(build_of, rita):
    first = build_of({"t1": ["Table 1: Counts\nAge\nn 86\nWeight\nn 86"]})
    thread = comment(rita, first, "Table 1", line(2))
    second = build_of({"t1": ["Table 1: Counts\nAge\nn 85\nWeight\nn 86"]})
    assert standings(second)[thread].change == "changed"
    assert (same_page(["a", "b"], ["x", "a", "b"], 1), same_page(["a", "a"], ["b", "a"], 0)) == (2, None)


def test_a_thread_follows_its_finding(build_of, press_build, rita):
    first, second = build_of(TABLES), press_build("tlf")

    def find(build, code, message):
        return Finding.objects.create(build=build, code=code, severity="warning", message=message, location={})

    for code in "x.same", "x.grown", "x.mended":
        rita.post(reverse("comments", args=[first.pk]), {"finding": find(first, code, "One").pk, "text": "Why?"})
    find(second, "x.same", "One")
    find(second, "x.grown", "Two")
    assert [standing.change for standing in follow(second)] == ["unchanged", "changed", "gone"]
    assert rita.get(second.get_absolute_url()).text.count("Open comment ") == 2


def review_copy(browser, output):
    return b"".join(browser.get(reverse("review-copy", args=[output.pk])).streaming_content)


def annotate(writer, page, kind, rectangle=(58, 525, 120, 538), parent=None, **texts):
    entries = {"Subtype": NameObject(f"/{kind}"), "Rect": ArrayObject(map(FloatObject, rectangle))}
    entries |= {key: TextStringObject(text) for key, text in ({"T": "Dr. Ōno"} | texts).items()}
    if parent:
        entries["IRT"] = parent.indirect_reference
    annotation = DictionaryObject({NameObject(f"/{key}"): value for key, value in entries.items()})
    return writer.add_annotation(page - 1, annotation)


def send(browser, build, writer):
    saved = io.BytesIO()
    writer.write(saved)
    file = SimpleUploadedFile("mine.pdf", saved.getvalue())
    return browser.post(reverse("upload-commented", args=[build.pk]), {"files": file}, follow=True).text


def annotations_of(pdf, page):
    return [annotation.get_object() for annotation in pdf.pages[page - 1].annotations]


def test_comments_go_out_in_a_review_copy_and_come_back_once(build_of, rita, member, tmp_path):
    build, pat = build_of(TABLES), member("pat", "programmer")
    ours, done = comment(rita, build, "Table 1", line(2), "Médiane ≥ 76?"), comment(rita, build, "Table 2")
    answer(rita, build, done, "resolve", "Fine")
    content = review_copy(rita, build.pdf)
    copy = tmp_path / "copy.pdf"
    copy.write_bytes(content)
    assert content.startswith(build.pdf.local_path.read_bytes()) and store.is_intact(build.pdf.sha256)
    assert bookmarks(copy) == bookmarks(build.pdf.local_path)
    assert link_targets(copy, 0) == link_targets(build.pdf.local_path, 0) != []
    writer = pypdf.PdfWriter(clone_from=copy)
    note, reply, state = annotations_of(writer, done.page)
    assert (reply["/IRT"], state["/IRT"], state["/State"], state["/T"]) == (note, note, "Completed", "rita")
    [highlight] = annotations_of(writer, ours.page)
    assert (highlight["/Subtype"], highlight["/Contents"]) == ("/Highlight", "Médiane ≥ 76?")

    theirs = annotate(writer, ours.page, "Highlight", NM="a", RC="<body><p>Too <b>high</b></p><p>A &amp; B</p></body>")
    annotate(writer, ours.page, "Text", parent=annotate(writer, ours.page, "Text", parent=theirs, Contents="Yes"))
    annotate(writer, ours.page, "Text", parent=theirs, State="Marked", StateModel="Marked")
    annotate(writer, ours.page, "Text", parent=highlight, State="Completed", StateModel="Review")
    annotate(writer, done.page, "StrikeOut")
    annotate(writer, done.page, "Popup")
    writer.pages[ours.page - 1].rotate(90)
    later = build_of({"t0": ["Table 0: New\nA"]})
    receipt = send(pat, later, writer)
    assert "build 1. Taken: 2 new comments and 3 replies" in receipt and "stay open until a reviewer" in receipt
    assert "Dr. Ōno (in a PDF from pat)" in receipt and "[Struck out]" in receipt
    brought = Comment.objects.get(text="Too high\nA & B").thread
    assert (brought.build, brought.quote, standings(later)[brought].page) == (build, "Mean 75.2", ours.page + 1)
    assert "Reply to say what was done" in answer(pat, later, brought, "resolve")
    assert "0 new comments and 0 replies" in send(rita, later, writer)

    theirs[NameObject("/Contents")] = TextStringObject("Far too high")
    annotate(writer, ours.page, "Text", parent=theirs, State="Completed", StateModel="Review")
    assert "0 new comments and 2 replies. By their status in the PDF, 1 resolved" in send(rita, later, writer)
    again = pypdf.PdfWriter(clone_from=io.BytesIO(review_copy(rita, later.pdf)))
    assert "build 2. Taken: 0 new comments and 0 replies" in send(rita, later, again)


def test_a_plain_download_is_known_by_its_text_and_any_other_pdf_is_refused(build_of, rita, tmp_path):
    first = build_of(TABLES)
    second = build_of({"t2": ["Table 2: Sex\nFemale 54"]})
    plain = pypdf.PdfWriter(clone_from=first.pdf.local_path)
    annotate(plain, page_of(first, "Table 1"), "FreeText", Contents="Typed on the page")
    assert "build 1. Taken: 1 new comment" in send(rita, second, plain)
    assert "is no copy of" in send(rita, second, pypdf.PdfWriter(clone_from=tmp_path / "t1.pdf"))
    shortened = pypdf.PdfWriter(clone_from=io.BytesIO(review_copy(rita, second.pdf)))
    shortened.remove_page(0)
    assert "were added, removed" in send(rita, second, shortened)
    text = {"files": SimpleUploadedFile("a.pdf", b"words")}
    assert "not a PDF" in rita.post(reverse("upload-commented", args=[second.pk]), text, follow=True).text
    assert Thread.objects.count() == 1


def test_a_crfs_annotations_are_no_comments_and_a_review_copy_is_no_input(upload, example, press_build, rita, build_of):
    upload(example / "crf/annotated-crf.pdf")
    build = press_build("acrf")
    content = review_copy(rita, build.outputs.get(use="main"))
    writer = pypdf.PdfWriter(clone_from=io.BytesIO(content))
    receipt = send(rita, build, writer)
    assert "0 new comments and 0 replies" in receipt and "own annotations" in receipt

    upload(("annotated-crf.pdf", content))
    assert press_build("acrf").findings.get(code="pdf.review-copy").severity == "error"
    upload(("t9.pdf", review_copy(rita, build_of(TABLES).pdf)))
    assert press_build("tlf").findings.get(code="pdf.review-copy").severity == "error"


def test_a_place_is_the_same_however_the_page_is_turned():
    assert Frame(0, 0, 100, 200, 90).shown((0, 0, 10, 20)) == pytest.approx((0, 0, 0.1, 0.1))
    chance = random.Random(1)
    for rotation in 0, 90, 180, 270, -90:
        frame = Frame(10, 20, 622, 812, rotation)
        left, top, right, bottom = sorted(chance.random() for _ in range(4))
        box = left, top, right, bottom
        assert frame.shown(frame.rectangle(box)) == pytest.approx(box)
