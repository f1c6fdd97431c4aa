import logging
import re
import time

import requests
from django.contrib.auth.models import User
from django.test import Client
from django.urls import reverse
from oidc_provider_mock import run_server_in_thread

from submissions.accounts.tokens import create_token
from submissions.logs import WithoutValues
from submissions.models import ApiToken, AuditEntry, Invitation
from tests.installation import PASSWORD

NEW = {"new_password1": "another long phrase", "new_password2": "another long phrase"}


def invite(client, study, name, *roles):
    return client.post(reverse("members", args=[study.pk]), {"name": name, "roles": roles}, follow=True)


def sign_in(name, password=PASSWORD):
    return Client().post(reverse("sign-in"), {"username": name, "password": password})


def test_an_invitation_works_once_and_a_reviewer_lands_on_the_released_files(client, study):
    link = invite(client, study, "kim@example.org", "is_reviewer").context["link"]
    assert link.split("/")[-2] not in str(Invitation.objects.values())
    assert Client().post(link, NEW).url == reverse("released") == sign_in("kim@example.org", NEW["new_password1"]).url
    assert study.memberships.get(user__username="kim@example.org").roles == ["is_reviewer"]
    assert Client().get(link).status_code == 404


def test_an_invitation_cannot_take_over_an_account_made_since(client, study):
    link = invite(client, study, "kim", "is_lead").context["link"]
    User.objects.create_user("kim", password=PASSWORD)
    assert Client().post(link, NEW).url.startswith("/sign-in/") and sign_in("kim").status_code == 302


def test_invitations_and_resets_go_by_mail_where_there_is_any(client, study, member, settings, mailoutbox):
    settings.EMAIL_HOST = "configured"
    assert not invite(client, study, "kim@example.org", "is_lead").context["link"]
    member("lee", "reviewer")
    browser = Client()
    browser.post(reverse("forgot-password"), {"email": "lee@example.org"})
    assert [mail.to for mail in mailoutbox] == [["kim@example.org"], ["lee@example.org"]]
    browser.post(browser.get(re.search(r"http\S+", mailoutbox[1].body)[0]).url, NEW)
    assert sign_in("lee", NEW["new_password1"]).status_code == 302


def test_the_last_lead_stays(client, study, user):
    answer = client.post(
        reverse("members", args=[study.pk]), {"member": study.memberships.get().pk, "remove": ""}, follow=True
    )
    assert "needs a regulatory lead" in answer.text and study.memberships.get().is_lead


def test_deactivation_ends_sessions_and_tokens_and_the_study_gets_a_new_lead(client, study, user, member):
    administrator, headers = member("root"), {"Authorization": f"Bearer {create_token(user, 'a')}"}
    User.objects.filter(username="root").update(is_superuser=True)
    assert Client().get("/api/v1/studies", headers=headers).status_code == 200
    administrator.post(reverse("people"), {"person": user.pk, "action": "is_active", "to": "off"})
    assert (client.get("/").status_code, Client().get("/api/v1/studies", headers=headers).status_code) == (302, 401)
    administrator.post(reverse("people"), {"person": member("lee").person.pk, "action": "lead", "study": study.pk})
    assert study.memberships.get(user__username="lee").is_lead


def test_a_token_is_stored_hashed_and_can_be_revoked(client, user):
    secret = client.post(reverse("account"), {"name": "Pipeline"}).context["secret"]
    assert secret not in str(ApiToken.objects.values()) + client.get(reverse("account")).text
    client.post(reverse("account"), {"revoke": user.tokens.get().pk})
    assert client.get("/api/v1/studies", headers={"Authorization": f"Bearer {secret}"}).status_code == 401


def test_five_wrong_passwords_lock_the_account_until_it_is_reset(client, user, member):
    User.objects.update(is_superuser=True)
    lee = member("lee").person
    assert [sign_in("lee", "wrong").status_code for _ in range(5)] + [sign_in("lee").status_code] == [200] * 4 + [
        429
    ] * 2
    assert sign_in("dana").status_code == 302
    browser = Client()
    browser.post(
        browser.get(client.post(reverse("people"), {"person": lee.pk, "action": "reset"}).context["link"]).url, NEW
    )
    assert sign_in("lee", NEW["new_password1"]).status_code == 302


def test_changing_the_password_signs_other_browsers_out(client, user):
    other = Client()
    other.force_login(user)
    client.post(reverse("change-password"), {"old_password": PASSWORD} | NEW)
    assert (client.get("/").status_code, other.get("/").status_code) == (200, 302)


def test_an_idle_session_ends_though_its_page_polls(client, user, monkeypatch):
    began = time.time()
    client.get("/")
    for minutes, headers, status in (20, {}, 200), (40, {"HX-Request": "true"}, 200), (60, {}, 302):
        monkeypatch.setattr(time, "time", lambda minutes=minutes: began + 60 * minutes)
        assert client.get("/", headers=headers).status_code == status


def test_past_the_request_rate_pages_and_the_api_refuse(client, user, monkeypatch):
    monkeypatch.setenv("MODULE5_MAX_REQUESTS_PER_MINUTE", "3")
    monkeypatch.setattr(time, "time", lambda: 2e9)
    assert [client.get("/").status_code for _ in range(4)] == [200, 200, 200, 429]
    assert (
        Client().get("/api/v1/studies", headers={"Authorization": f"Bearer {create_token(user, 'a')}"}).status_code
        == 429
    )


def test_a_logged_fault_quotes_no_value():
    amount = "$" + "31,400"
    try:
        float(amount)
    except ValueError as error:
        line = WithoutValues().format(
            logging.makeLogRecord({"msg": "Failed", "exc_info": (ValueError, error, error.__traceback__)})
        )
    assert "ValueError" in line and "float(amount)" in line and amount not in line


def test_single_sign_on_admits_the_invited_and_is_asked_for_again_to_approve(
    client, loaded, press_build, settings, monkeypatch
):
    monkeypatch.setenv("AUTHLIB_INSECURE_TRANSPORT", "1")  # the local provider has no certificate
    build = press_build()
    client.post(reverse("send-for-review", args=[build.pk]))
    invite(client, loaded, "Kim@example.org", "is_reviewer")
    review, reasons = (
        reverse("review", args=[build.pk]),
        dict.fromkeys(map(str, build.findings.values_list("pk", flat=True)), "Known"),
    )

    def sign_on(browser, email, query=""):
        there = browser.get(reverse("sign-on") + query).url
        back = requests.post(there, {"sub": email}, allow_redirects=False, timeout=30).headers["Location"]
        return there, browser.get(back, follow=True)

    with run_server_in_thread() as provider:
        settings.OIDC_ISSUER = f"http://localhost:{provider.server_port}"
        settings.OIDC_RP_CLIENT_ID, settings.OIDC_RP_CLIENT_SECRET = "module5", "secret"
        for _ in range(6):
            assert "must invite your email address" in sign_on(Client(), "stranger@example.org")[1].text
        browser = Client()
        assert "awaits review" in sign_on(browser, "kim@example.org")[1].text
        assert "Sign on again" in browser.post(review, reasons).text
        assert "prompt=login" in sign_on(browser, "kim@example.org", f"?again&next={review}")[0]
        assert "with a fresh sign-on" in browser.post(review, reasons, follow=True).text
    assert not User.objects.filter(email="stranger@example.org").exists()
    assert AuditEntry.objects.get(action="Created an account").subject == "kim@example.org"


def test_activating_an_account_again_brings_back_no_session_or_token(client, user, member):
    lee = member("lee")
    create_token(lee.person, "Pipeline")
    User.objects.filter(pk=user.pk).update(is_superuser=True)
    for to in "off", "on":
        client.post(reverse("people"), {"person": lee.person.pk, "action": "is_active", "to": to})
    assert (lee.get("/").status_code, client.get("/").status_code, ApiToken.objects.count()) == (302, 200, 0)
