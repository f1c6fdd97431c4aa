import html
import re
import time

import pytest
from django.contrib.auth import get_user
from django.contrib.auth.models import User
from django.test import Client
from django.urls import reverse

from submissions.accounts.first import first_account_path
from submissions.models import AuditEntry, Invitation, SignOnLink
from tests.installation import PASSWORD
from tests.web.providers import CLIENT, SECRET, Entra, Keycloak, Okta, Provider, public_key
from tests.web.test_people import NEW, invite, sign_in

KIM = "kim@example.org"


class Visit:
    """One sign-on: who the browser then is, what the page says, and what was logged."""

    def __init__(self, browser, back, caplog):
        caplog.clear()
        self.browser, self.back = browser, back
        self.page = html.unescape(browser.get(back, follow=True).text)
        self.name = get_user(browser).username
        self.log = caplog.text
        assert "@" not in self.log

    def was_refused(self, told, logged=None):
        return not self.name and told in self.page and "refused" in self.log and (logged or told) in self.log


@pytest.fixture
def provider(request, settings, db):
    with getattr(request, "param", Provider)() as server:
        settings.OIDC_ISSUER = server.configured_issuer
        settings.OIDC_RP_CLIENT_ID, settings.OIDC_RP_CLIENT_SECRET = CLIENT, SECRET
        yield server
        server.shutdown()


@pytest.fixture
def sign_on(provider, caplog):
    def visit(browser=None, start="/sign-on/", **claims):
        browser = browser or Client()
        claims = {"sub": "kim-1", "email": KIM, "email_verified": True} | claims
        return Visit(browser, provider.authorize(browser.get(start).url, **claims), caplog)

    return visit


@pytest.fixture
def kim(db):
    return User.objects.create_user("kim", KIM, PASSWORD)


def at(*providers):
    return pytest.mark.parametrize("provider", providers, indirect=True)


@at(Entra, Okta, Keycloak)
def test_an_address_links_once_and_then_the_subject_decides(sign_on, kim, member):
    member("lee")
    assert sign_on(email="Kim@Example.org").name == "kim"
    assert sign_on(email="lee@example.org").name == sign_on(email=None).name == "kim"
    assert sign_on(sub="kim-2").was_refused("linked to another identity", f"account {kim.pk} is linked to another")
    assert list(SignOnLink.objects.values_list("user", "subject")) == [(kim.pk, "kim-1")]


def test_an_administrator_undoes_a_link_which_signs_its_holder_out(sign_on, kim, client, user):
    holder = sign_on().browser
    User.objects.filter(pk=user.pk).update(is_superuser=True)
    assert client.get(reverse("people")).text.count("Unlink single sign-on") == 1
    client.post(reverse("undo-link"), {"person": kim.pk})
    assert (holder.get("/").status_code, sign_on(sub="kim-2").name, sign_on().name) == (302, "kim", "")
    assert AuditEntry.objects.get(action="Unlinked single sign-on").user == user


def test_an_administrator_who_undoes_their_own_link_is_told_and_signed_out(sign_on, kim):
    User.objects.update(is_superuser=True)
    page = sign_on().browser.post(reverse("undo-link"), {"person": kim.pk}, follow=True)
    assert "no longer linked" in page.text and page.request["PATH_INFO"] == reverse("sign-in")


@at(Entra)
@pytest.mark.parametrize("claim", ["upn", "preferred_username"])
def test_a_tenants_sign_in_name_serves_as_the_address_but_not_a_guests(sign_on, kim, claim):
    assert sign_on(email=None, idp="another tenant", **{claim: KIM}).was_refused("not confirmed", "not verified")
    assert sign_on(xms_edov=False).was_refused("not confirmed", "not verified")
    assert sign_on(email=None, **{claim: KIM}).name == "kim"


@at(Okta, Keycloak)
def test_an_unverified_address_opens_nothing_until_the_password_links_it(sign_on, kim, provider):
    assert sign_on(email=None, preferred_username=KIM).was_refused("not confirmed", "not verified")
    assert sign_on(email=None).was_refused("sent no email address", "sent no address")
    provider.failures["userinfo"] = 503, {}
    assert sign_on(email_verified=False).was_refused("not confirmed", "status 503")
    provider.failures.clear()
    for answer in {"password": PASSWORD}, {"password": "wrong", "link": "on"}, {"password": PASSWORD, "link": "on"}:
        visit = sign_on(email_verified=False)
        assert visit.was_refused(f"Link this account to the single sign-on of {KIM}", "not verified")
        visit.browser.post(reverse("sign-in"), {"username": "kim"} | answer)
    assert sign_on(email_verified=False).name == "kim"


@at(Okta)
def test_an_invitations_link_admits_a_directory_user_but_opens_no_existing_account(sign_on, client, study):
    def way_in(name):
        page = Client().get(invite(client, study, name, "is_reviewer").context["link"]).text
        return re.search(r'href="(/sign-on/[^"]+)', page)[1]

    start = way_in(KIM)
    assert sign_on(email_verified=False).was_refused("open the invitation's link", "not verified")
    assert sign_on(start=start, email_verified=False).name == KIM
    assert study.memberships.get(user__username=KIM).is_reviewer and not Invitation.objects.exists()
    assert not sign_on(start=start, sub="kim-2", email_verified=False).name
    start = way_in("lee@example.org")
    User.objects.create_user("Lee@example.org")
    assert not sign_on(start=start, sub="lee-1", email="lee@example.org", email_verified=False).name


@pytest.mark.parametrize(
    ("trust", "mark", "name"), [("", None, "kim"), ("", "false", ""), ("verified", None, ""), ("always", False, "kim")]
)
def test_the_installation_says_which_addresses_it_trusts(sign_on, kim, settings, trust, mark, name):
    settings.OIDC_TRUST_EMAIL = trust
    assert sign_on(email_verified=mark).name == name


def test_strangers_the_deactivated_and_twins_are_each_told_why(sign_on, kim):
    assert sign_on(email="lee@example.org").was_refused("no account or open invitation")
    User.objects.update(is_active=False)
    assert sign_on().was_refused("is deactivated") and not SignOnLink.objects.exists()
    User.objects.create_user("Kim@example.org")
    assert sign_on().was_refused("Several accounts", "have the same address")


def test_a_clock_a_little_off_a_slash_and_new_keys_do_no_harm(sign_on, kim, provider):
    for provider.clock_ahead in 4, -60:
        assert sign_on().name == "kim"
    assert sign_on(iss=provider.issuer + "/", email=None).name == "kim"
    provider.keys.append(public_key("new"))
    provider.signing_key = "new"
    for provider.header in {"kid": "new"}, {}:
        assert sign_on().name == "kim"
    provider.keys.pop()
    assert sign_on().was_refused("not signed with any of its RS256 keys")


@at(Keycloak)
def test_a_token_that_is_not_for_this_sign_on_is_refused(sign_on, kim):
    for claims, reason in [
        ({"aud": "other"}, "for another application"),
        ({"azp": "other"}, "issued to another application"),
        ({"iss": "elsewhere"}, "another issuer"),
        ({"nonce": "other"}, "another sign-on"),
        ({"exp": time.time() - 600}, "has expired"),
        ({"iat": time.time() + 600}, "in the future"),
        ({"sub": None}, "lacks one of"),
        ({"sub": ""}, "no usable subject"),
    ]:
        assert sign_on(**claims).was_refused(reason), claims


@at(Entra)
def test_a_providers_errors_are_named_without_the_person(sign_on, kim, provider, caplog):
    assert Visit(Client(), sign_on().back, caplog).was_refused("Start it again", "state")
    denied = f"/sign-on/return/?error=access_denied&error_description=AADSTS50105: {KIM} is not assigned"
    assert Visit(Client(), denied, caplog).was_refused("access_denied, AADSTS50105")
    provider.failures["userinfo"] = 200, {"sub": "another"}
    assert sign_on().was_refused("about another person")
    provider.failures["keys"] = 200, "<html>"
    assert sign_on().was_refused("did not answer in JSON")
    provider.failures["token"] = 401, {"error": "invalid_client", "error_description": f"AADSTS7000222: {KIM}"}
    assert sign_on().was_refused("status 401 (invalid_client, AADSTS7000222)")


@at(Entra)
def test_an_issuer_for_every_tenant_is_refused_at_the_start(provider, caplog):
    provider.issuer = provider.url + "/{tenantid}/v2.0"
    assert Visit(Client(), "/sign-on/", caplog).was_refused("must name your own tenant")


def test_an_approval_takes_the_same_person_signed_on_afresh(sign_on, kim, member, caplog):
    member("lee")
    browser, again = sign_on().browser, "/sign-on/?again&next=/account/"
    for claims, told in [
        ({"auth_time": time.time() - 200}, "did not ask you to sign on afresh"),
        ({"auth_time": None}, "did not say when you signed on"),
        ({"sub": "lee-1", "email": "lee@example.org"}, "not the one linked to kim"),
    ]:
        visit = sign_on(browser, again, **claims)
        assert told in visit.page and "refused" in visit.log
        assert (visit.name, browser.session["signed_on"]) == ("kim", 0)
    assert Visit(browser, "/sign-on/return/?error=access_denied", caplog).name == "kim"
    assert "API tokens" in sign_on(browser, again, auth_time=time.time() - 4).page
    assert time.time() - browser.session["signed_on"] < 60


@pytest.mark.parametrize("name", ["sean.o'brien@example.org", "r&d/qa=1@example.org", "Émile.d’Arc@example.org"])
def test_an_address_is_invited_signs_in_and_resets_in_any_case(client, study, name, settings, mailoutbox):
    Client().post(invite(client, study, name, "is_lead").context["link"], NEW)
    assert sign_in(name.swapcase(), NEW["new_password1"]).status_code == 302
    assert "is a member" in invite(client, study, name.upper(), "is_reviewer").text
    settings.EMAIL_HOST = "configured"
    Client().post(reverse("forgot-password"), {"email": name.upper()})
    [mail] = mailoutbox
    assert mail.to == [name.replace("’", "'")] and "&#" not in mail.body and "&amp;" not in mail.body


def test_what_is_no_name_is_not_invited(client, study):
    for name in "Kim Lee", "a@example.org,b@example.org", "<kim@example.org>":
        assert "Enter one email address" in invite(client, study, name, "is_lead").text
    assert not Invitation.objects.exists()


def test_the_first_account_may_have_an_apostrophe(db):
    name = "sean.o'brien@example.org"
    Client().post(first_account_path(), {"username": name, "password1": PASSWORD, "password2": PASSWORD})
    assert list(User.objects.values_list("username", "email")) == [(name, name)]


def test_accounts_that_differ_only_in_case_stay_apart(client, study, member):
    for name in "Lee", "lee":
        member(name)
        assert get_user(sign_in(name).client).username == name
    assert "any of these accounts: Lee, lee" in invite(client, study, "LEE", "is_reviewer").text
    invite(client, study, "lee", "is_reviewer")
    assert sorted(study.memberships.values_list("user__username", flat=True)) == ["dana", "lee"]


def test_wrong_passwords_in_any_case_count_together(kim, caplog):
    for name in "kim", "Kim", "KIM", "kIm", KIM:
        sign_in(name, "wrong")
    assert sign_in("kiM").status_code == 429
    assert f"a wrong password for account {kim.pk}" in caplog.text and "is locked" in caplog.text
