"""Reasons that outlast a build, who is waited for, and what people are told."""

import re
import smtplib
from datetime import timedelta

import pytest
from django.db import connection, transaction
from django.test import Client
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from django.utils import timezone

from submissions.accounts.roles import set_roles
from submissions.accounts.sign_in import landing
from submissions.accounts.tokens import create_token
from submissions.builds.publishing import publish
from submissions.comments import threads
from submissions.engine.findings import Findings, Location, Refusal
from submissions.models import Deliverable, Notification, Release, ReviewRequest, Study, Thread
from submissions.notifications import mail
from submissions.reviews import steps
from submissions.reviews.needs import agenda_of
from submissions.reviews.words import is_words
from submissions.studies.creation import create_study
from tests.installation import PASSWORD

SUBJECTS = [f"S-{number}" for number in range(10)]


@pytest.fixture
def rita(member):
    return member("rita", "reviewer")


@pytest.fixture
def built(study, user):
    """Publishes a build with a warning for each file that is named, which has these items."""

    def make(deliverable=None, is_built=True, **items_by_file):
        deliverable = deliverable or study.deliverables.get(kind="tlf", pool_name="")
        number = deliverable.builds.count() + 1
        build = deliverable.builds.create(
            number=number, inputs=[], options={}, started_by=user, status="running", fingerprint=deliverable.fingerprint
        )
        Deliverable.objects.filter(pk=deliverable.pk).update(latest=build)
        found = Findings()
        for file, items in items_by_file.items():
            found.warning("data.no-site", f"{len(items)} subjects have no site", Location(file), items=items)
        publish(build, found.all(), built=is_built)
        return type(build).objects.get(pk=build.pk)

    return make


def post(browser, route, build, fields=None):
    answer = browser.post(reverse(route, args=[build.pk]), fields or {}, follow=True)
    build.refresh_from_db()
    return answer.text


def approve(client, reviewer, build, fields=None):
    post(client, "send-for-review", build)
    return post(reviewer, "review", build, {"password": PASSWORD} | (fields or {}))


def read(person, route, *ids):
    script = Client(headers={"Authorization": f"Bearer {create_token(person, 'tests')}"})
    return script.get(reverse(f"api:{route}", args=ids)).json()


def field_of(build, file):
    return str(build.findings.get(location__file=file).pk)


def needs_of(person):
    return [need.what for _study, need in agenda_of(person).needs]


def test_a_reason_is_words_in_any_script():
    assert all(
        map(
            is_words, ["Known", "Per SAP 9.1", "已知", "可", "Ожидаемо", "ठीक है", "متوقع", "확인", "n/a: no such visit"]
        )
    )
    assert not any(map(is_words, ["", ".", "x", "xxx", "x y", "123", "n/a", "N.A.", "NA", "ＴＢＤ", "--", "👍", "。"]))
    assert not any(map(is_words, ["ok", "OK.", "Okay!", "yes, fine", "No"])) and is_words("OK: no visit was planned")


def test_what_is_not_words_neither_explains_nor_approves_nor_rejects(client, built, rita):
    build = built(dm=["A"])
    for answer in (
        post(client, "explain", build, {field_of(build, "dm"): "n/a"}),
        approve(client, rita, build, {field_of(build, "dm"): "."}),
        post(rita, "reject-build", build, {"reason": "123"}),
    ):
        assert "in words" in answer
    with pytest.raises(Refusal, match="in words"):
        steps.approve(build, rita.person, {int(field_of(build, "dm")): "x"}, "password")
    assert build.review == "in_review" and not build.deliverable.explanations.exists()


def test_an_explanation_is_carried_and_confirmed_or_replaced(client, study, built, rita):
    first = built(dm=["A"], ae=["B"])
    assert "2 warnings explained" in post(client, "explain", first, {"data.no-site": "Screen <b>failures"})
    second = built(dm=["A"], ae=["B"])
    assert "Screen &lt;b&gt;failures" in client.get(second.get_absolute_url()).text
    page = approve(client, rita, second, {field_of(second, "ae"): "Never dosed"})
    assert [reason for _warning, reason in second.release.accepted] == ["Screen <b>failures", "Never dosed"]
    assert second.release.explained_by == ["dana", "rita"]
    assert "Explained by dana, confirmed by rita" in page and "Accepted by rita" in page
    assert "in the words of dana" in str(study.audit.get(action="Approved and released").changes)

    third = built(dm=["A"], ae=["B"])
    post(client, "explain", third, {field_of(third, "dm"): "Said better"})
    approve(client, rita, third)
    assert [reason for _warning, reason in third.release.accepted] == ["Said better", "Never dosed"]
    assert third.release.explained_by == ["dana", "rita"]
    kept = read(rita.person, "get_review", second.pk)["warnings"][0]["reason"]
    assert kept == {"text": "Screen <b>failures", "author": "dana", "build_number": 2, "confirmed_by": "rita"}
    assert "never change" in post(client, "explain", second, {"data.no-site": "Too late"})


def test_a_shared_reason_leaves_those_that_are_explained(client, built, rita):
    build = built(dm=["A"], ae=["B"], lb=["C"])
    post(client, "explain", build, {field_of(build, "dm"): "Screen failure"})
    assert "A reason is required" in approve(client, rita, build)
    approve(client, rita, build, {"data.no-site": "Never dosed"})
    assert [reason for _warning, reason in build.release.accepted] == ["Screen failure", "Never dosed", "Never dosed"]


def test_a_reason_does_not_pass_to_another_deliverable(client, study, built, rita):
    first = built(dm=["A"])
    post(client, "explain", first, {field_of(first, "dm"): "Screen failure"})
    assert "A reason is required" in approve(client, rita, built(study.deliverables.get(kind="acrf"), dm=["A"]))


@pytest.mark.parametrize(("items", "gone"), [([*SUBJECTS, "LATE"], []), ([*SUBJECTS[:-1], "LATE"], ["S-9"])])
def test_a_warning_with_another_item_is_new_though_its_message_hides_it(client, built, rita, items, gone):
    first = built(dm=SUBJECTS)
    post(client, "explain", first, {field_of(first, "dm"): "Screen failures"})
    second = built(dm=items)
    page = approve(client, rita, second)
    assert "A reason is required" in page and "Added: LATE." in page and "“Screen failures”" in page
    [warning] = read(rita.person, "get_review", second.pk)["warnings"]
    assert (warning["reason"], warning["added"], warning["gone"]) == (None, ["LATE"], gone)
    approve(client, rita, second, {f"again-{warning['id']}": "on"})
    assert (second.release.accepted[0][1], second.release.explained_by) == ("Screen failures", ["rita"])


def test_a_reworded_warning_is_offered_the_words_for_its_place_alone(client, user, built):
    first = built(dm=[])
    first.findings.update(message="As an earlier version put it.")
    post(client, "explain", first, {field_of(first, "dm"): "Not collected"})
    same_place, elsewhere = read(user, "get_review", built(dm=[], ae=[]).pk)["warnings"]
    assert (same_place["reason"], same_place["earlier_reason"]["text"]) == (None, "Not collected")
    assert elsewhere["earlier_reason"] is None


def test_the_reasons_of_a_release_without_authors_are_its_approvers(client, built, rita):
    old = built(dm=["A"], ae=["B"])
    accepted = [[str(found.plain), text] for found, text in zip(old.findings.all(), ["Known", "."], strict=True)]
    Release.objects.create(build=old, approved_by=rita.person, confirmed_by="password", hashes={}, accepted=accepted)
    assert client.get(old.get_absolute_url()).text.count("Accepted by rita") == 2
    known, dotted = read(rita.person, "get_review", built(dm=["A"], ae=["B"]).pk)["warnings"]
    assert (known["reason"]["text"], known["reason"]["author"], dotted["reason"]) == ("Known", "rita", None)


def test_a_reason_for_one_cell_is_offered_for_the_finding_that_gathers_them(client, built):
    first = built(fdf=["A"])
    first.findings.update(message="A name came in one cell.", location={"file": "fdf", "cell": "B2"}, items=[])
    post(client, "explain", first, {field_of(first, "fdf"): "Checked with the site"})
    page = client.get(reverse("explain", args=[built(fdf=["A", "B"]).pk])).text
    assert "Checked with the site" in page and "It read: fdf, cell B2" in page and "has grown" not in page


def test_words_that_changed_behind_an_open_page_are_not_confirmed(client, built, rita):
    build = built(dm=["A"])
    post(client, "explain", build, {field_of(build, "dm"): "As read"})
    post(client, "send-for-review", build)
    shown = re.search(r'name="shown" value="(\w+)"', rita.get(reverse("review", args=[build.pk])).text)[1]
    post(client, "explain", build, {field_of(build, "dm"): "Slipped in"})
    page = approve(client, rita, build, {"shown": shown})
    assert "has changed since you opened" in page and "Slipped in" in page and build.review == "in_review"


def test_a_request_names_who_is_waited_for_and_by_when(client, study, user, built, rita, member):
    other, lead = member("omar", "reviewer").person, member("lee", "lead").person
    build, today = built(), timezone.localdate()
    for wrong in {"reviewers": lead.pk}, {"reviewers": user.pk}, {"due": today - timedelta(1)}:
        page = post(client, "send-for-review", build, wrong | {"note": "Kept"})
        assert "Nothing was sent" in page and "Kept" in page and build.review == "draft"
    assert landing(rita.person) == reverse("released")
    page = post(client, "send-for-review", build, {"reviewers": rita.person.pk, "note": "See <14.1>", "due": today})
    assert "Waiting for rita." in page and "See &lt;14.1&gt;" in page and "Overdue" not in page
    assert (needs_of(rita.person), needs_of(other), landing(rita.person)) == (["review"], [], "/")
    assert ["Reviewers", "", "rita"] in study.audit.get(action="Sent for review").changes

    ReviewRequest.objects.update(due=today - timedelta(1))
    study.deliverables.update(fingerprint="changed")
    board = client.get("/").text
    assert all(words in board for words in ("Waiting for rita.", "Overdue", ">In review</span>", ">Out of date</span>"))
    set_roles(study, rita.person, ["is_lead"], user)
    review = read(user, "get_review", build.pk)
    assert (review["waiting_for"], review["is_overdue"], review["requests"][0]["reviewers"]) == (
        ["omar"],
        True,
        ["rita"],
    )


def test_a_pool_waits_only_for_reviewers_of_all_its_studies(client, study, user, built, rita, member):
    other = create_study(Study(name="Other"), user)
    set_roles(other, member("omar", "reviewer").person, ["is_reviewer"], user)
    client.post(reverse("new-pool"), {"name": "Both", "kind": "bimo", "studies": [study.pk, other.pk]})
    assert "Waiting for omar." in post(client, "send-for-review", built(Deliverable.objects.get(pool_name="Both")))
    assert [told.person.username for told in Notification.objects.all()] == ["omar"]
    assert needs_of(rita.person) == []


def test_a_rejection_stays_in_view_until_a_release(client, user, built, rita):
    first = built()
    post(client, "send-for-review", first)
    post(rita, "reject-build", first, {"reason": "Wrong N"})
    assert "Send for review" not in client.get(first.get_absolute_url()).text
    assert [need["detail"] for need in read(user, "list_needs")] == ["Rejected by rita: Wrong N"]
    built()
    third = built()
    assert "Wrong N" in post(client, "send-for-review", third)
    assert "Wrong N" in rita.get(reverse("review", args=[third.pk])).text
    assert "Wrong N" not in approve(client, rita, third) + client.get(built().get_absolute_url()).text


def test_what_needs_the_programmer_goes_once_it_is_done(client, user, built, rita):
    built(is_built=False)
    assert needs_of(user) == ["failed"]
    build = built(dm=["A"])
    assert needs_of(user) == ["warnings"] and reverse("explain", args=[build.pk]) in client.get("/").text
    post(client, "explain", build, {field_of(build, "dm"): "Screen failure"})
    thread = threads.begin(Thread(build=build, finding=build.findings.get()), threads.typed(rita.person, "Sure?"))
    assert (needs_of(user), needs_of(rita.person)) == (["comments"], [])
    threads.reply(thread, threads.typed(user, "Yes"), build)
    assert (needs_of(user), needs_of(rita.person)) == ([], ["comments"])
    assert rita.get(read(rita.person, "list_notifications")[0]["url"]).status_code == 200
    assert "1 open comment must be resolved" in approve(client, rita, build) and build.review == "in_review"
    threads.resolve(thread, rita.person)
    approve(client, rita, build)
    assert needs_of(user) == needs_of(rita.person) == []


def test_the_queries_for_what_needs_me_do_not_grow(user, built, rita):
    def queries():
        with CaptureQueriesContext(connection) as made:
            names = [need.build_name for _study, need in agenda_of(user).needs]
        return len(names), len(made)

    _, with_none = queries()
    for number in range(3):
        deliverables = create_study(Study(name=f"More {number}", allows_self_approval=True), user).deliverables.all()
        sent, rejected, explained = (built(deliverable, dm=["A"]) for deliverable in deliverables[:3])
        built(deliverables[3], is_built=False)
        steps.send_for_review(sent, user, [user])
        steps.send_for_review(rejected, user)
        steps.reject(rejected, user, "Wrong N")
        threads.begin(Thread(build=explained, finding=explained.findings.get()), threads.typed(rita.person, "Why?"))
    assert queries() == (15, with_none)


def test_notifications_are_counted_read_and_withheld_from_who_has_left(client, study, user, built, rita):
    built(is_built=False)
    rejected, released = built(), built()
    post(client, "send-for-review", rejected)
    post(rita, "reject-build", rejected, {"reason": "Wrong N"})
    approve(client, rita, released)
    assert [told["event"] for told in read(user, "list_notifications")] == ["released", "rejected", "failed"]
    assert 'count">3<' in client.get("/").text
    post(client, "send-for-review", built())
    assert 'count">1<' in rita.get("/").text  # she has decided on the other two
    page = client.get(reverse("notifications")).text
    assert page.count(">New<") == 3 and "rita rejected" in page and "badge count" not in page
    study.memberships.filter(user=rita.person).delete()
    assert "badge count" not in rita.get("/").text and study.name not in rita.get(reverse("notifications")).text
    assert not Notification.objects.filter(awaits_mail=True).exists()


@pytest.fixture
def with_mail(settings):
    settings.EMAIL_HOST = "127.0.0.1"  # never reached: tests have Django's outbox in its place
    settings.PUBLIC_URL = "http://module5.example.org"


def test_an_email_holds_the_event_and_a_link_and_comes_once(client, user, built, rita, with_mail, mailoutbox):
    build = built(dm=["A"])
    with transaction.atomic():
        steps.send_for_review(build, user)
        transaction.set_rollback(True)
    post(client, "send-for-review", build, {"note": "Secret"})
    assert mailoutbox == []
    mail.send_waiting()
    mail.send_waiting()
    [email] = mailoutbox
    assert (email.to, email.subject) == (["rita@example.org"], "Module5: You are asked to review a build")
    assert email.body == (
        "You are asked to review a build.\n\n"
        f"http://module5.example.org{reverse('notifications')}\n\nYou can turn these emails off on that page.\n"
    )


def test_a_failed_email_is_tried_again_later_but_not_for_ever(user, built, rita, with_mail, mailoutbox, monkeypatch):
    def refuse(*_):
        raise smtplib.SMTPDataError(451, b"4.3.0 later")

    def try_when_due():
        Notification.objects.update(mail_after=timezone.now())
        mail.send_waiting()

    steps.send_for_review(built(), user)
    with monkeypatch.context() as failing:
        failing.setattr(mail, "send_mail", refuse)
        for _ in range(mail.MOST_TRIES):
            try_when_due()
        steps.send_for_review(built(), user)
        mail.send_waiting()
    mail.send_waiting()
    assert mailoutbox == []
    try_when_due()
    assert len(mailoutbox) == 1 and not Notification.objects.filter(awaits_mail=True).exists()


def test_no_email_goes_to_who_turned_them_off_or_has_left(study, user, built, rita, member, with_mail, mailoutbox):
    left, back = member("omar", "reviewer"), member("kim", "reviewer")
    for browser, choice in (rita, "off"), (back, "off"), (back, "on"):
        assert f"Emails are {choice}" in browser.post(reverse("notifications"), {"mail": choice}, follow=True).text
    steps.send_for_review(built(), user)
    study.memberships.filter(user=left.person).delete()
    mail.send_waiting()
    assert [email.to for email in mailoutbox] == [["kim@example.org"]]
