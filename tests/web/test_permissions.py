"""Every route, as everyone. A route that is not listed here fails."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import transaction
from django.test import Client
from django.urls import URLResolver, get_resolver, reverse

from submissions.accounts.tokens import create_token
from submissions.models import Deliverable, Study
from submissions.reviews import steps
from submissions.studies.creation import create_study

LEAD, PROGRAMMER, REVIEWER = {"lead"}, {"programmer"}, {"reviewer"}
MEMBERS = LEAD | PROGRAMMER | REVIEWER
ACCOUNTS, UPLOADERS = MEMBERS | {"stranger", "administrator"}, LEAD | PROGRAMMER
ANYONE = ACCOUNTS | {"anonymous"}
# Who may GET and who may POST, and the routes. None is for a method that does nothing of its own there.
ROUTES = [
    (ANYONE, ANYONE, "sign-in first-account invitation forgot-password password_reset_confirm"),
    (ANYONE, None, "sign-on oidc_authentication_callback health api:openapi-json api:openapi-view api:api-root"),
    (ANYONE, None, "help help-image"),
    (ACCOUNTS, ACCOUNTS, "change-password account check new-pool new-study api:list_studies"),
    (ACCOUNTS, None, "dashboard released"),
    (None, ACCOUNTS, "sign-out"),
    ({"administrator"}, {"administrator"}, "people undo-link accounts-trail"),
    (MEMBERS, None, "study study-trail released-download file-download file-picture build build-download output"),
    (MEMBERS, None, "preview picture bimo-fdf-template bimo-spec bimo-spec-download bimo-table bimo-trace bimo-sites"),
    (MEMBERS, None, "bimo-compare bimo-grid bimo-define tlf-preview tlf-picture progtoc-flow api:list_deliverables"),
    (MEMBERS, None, "api:download_released api:get_build api:list_findings api:download_build api:download_output"),
    (MEMBERS, None, "viewer viewer-sheet viewer-tile viewer-bookmarks viewer-search bimo-listing"),
    (MEMBERS, None, "api:list_bookmarks api:get_page dataset"),
    (MEMBERS, None, "changes part-changes changes-summary build-contents survey-progress"),
    (MEMBERS, None, "api:list_parts api:get_changes api:get_part_changes"),
    (None, MEMBERS, "retry-survey"),
    (None, REVIEWER, "tick"),
    (MEMBERS, MEMBERS, "comments comments-panel"),
    (MEMBERS, None, "comments-workbook review-copy api:list_comments api:download_review_copy"),
    (None, MEMBERS, "upload-commented download-files"),
    (MEMBERS, LEAD, "study-details members bimo-fdf"),
    (MEMBERS, PROGRAMMER, "deliverable acrf-pages acrf-visits tlf-plan progtoc-table progtoc-row progtoc-logs"),
    (MEMBERS, PROGRAMMER, "file"),  # of a kind that is the programmer's
    (MEMBERS, UPLOADERS, "api:list_files api:list_questions ectd-tree"),
    (None, UPLOADERS, "upload choose-files remove-files correct-files"),
    (UPLOADERS, None, "upload-progress"),
    (LEAD, LEAD, "bimo-site"),
    (None, LEAD, "bimo-fdf-cell bimo-fdf-sites"),
    (MEMBERS, None, "bimo-fdf-corrected"),
    (MEMBERS, UPLOADERS, "bimo-entities"),
    (PROGRAMMER, PROGRAMMER, "bimo-spec-row acrf-piece"),
    (None, PROGRAMMER, "start-build cancel-build retry-build send-for-review api:start_build api:cancel_build"),
    (PROGRAMMER, PROGRAMMER, "explain"),
    (PROGRAMMER, None, "bimo-spec-find"),
    (None, PROGRAMMER, "build-all send-all"),
    (ACCOUNTS, ACCOUNTS, "notifications"),
    (ACCOUNTS, None, "api:list_needs api:list_notifications"),
    (MEMBERS, None, "api:get_review"),
    (REVIEWER, REVIEWER, "review"),
    (None, REVIEWER, "reject-build"),
]
RULES = {name: {"get": get, "post": post} for get, post, names in ROUTES for name in names.split()}
QUERIES = {
    "bimo-listing": "?site=0101",
    "bimo-site": "?site=0101",
    "bimo-fdf-cell": "?site=0101",
    "progtoc-row": "?row=adsl.sas: Create Dataset: ADSL",
}
QUERIES["api:get_part_changes"] = "?key=a"
NOT_FOUND_FOR_ALL = {"first-account", "invitation", "sign-on", "oidc_authentication_callback", "api:api-root"}


def routes(patterns=None, space=""):
    for each in get_resolver().url_patterns if patterns is None else patterns:
        if isinstance(each, URLResolver):
            yield from routes(each.url_patterns, f"{each.namespace}:" if each.namespace else space)
        else:
            yield f"{space}{each.name}", list(each.pattern.converters)


@pytest.fixture
def things(loaded, user, upload, example, press_build):
    upload(example / "crf/annotated-crf.pdf", example / "outputs/f-14-1-1.pdf", example / "programs/adsl.sas")
    press_build("progtoc")
    build = press_build()
    Study.objects.update(allows_self_approval=True)
    steps.send_for_review(build, user)
    steps.approve(build, user, dict.fromkeys(build.findings.values_list("pk", flat=True), "Known"), "password")
    output = build.outputs.get(path__endswith="by-site.pdf")
    file = loaded.files.get(name="f-14-1-1.pdf")
    ids = {"study": loaded, "file": file, "deliverable": build.deliverable, "build": build, "output": output}
    return {name: each.pk for name, each in ids.items()} | {
        "page": 1,
        "index": 0,
        "row": 0,
        "name": "SAFPOP",
        "topic": "review",
        "image": "build.png",
        "token": "x",
        "uidb64": "x",
    }


def ask(person, name, method, url):
    browser, extra = Client(), {}
    if person and name.startswith("api:"):
        browser = Client(headers={"Authorization": f"Bearer {create_token(person, 'walk')}"})
    elif person:
        browser.force_login(person)
    if method == "post" and name in ("api:list_studies", "api:start_build"):
        body = {"name": "New"} if name == "api:list_studies" else {"kind": "bimo"}
        extra = {"data": body, "content_type": "application/json"}
    elif method == "post" and name == "api:list_questions":
        extra = {"data": {"use": []}, "content_type": "application/json"}
    elif method == "post":
        extra = {"data": {"files": SimpleUploadedFile("a.dat", b"a"), "rule": "", "person": person and person.pk or 0}}
    response = getattr(browser, method)(url, **extra)
    if response.status_code == 302 and response.url.startswith("/sign-in/?next"):
        return 401
    return response.status_code


def test_every_route_as_everyone(things, member):
    people = {role: member(role, role).person for role in MEMBERS}
    people |= {name: member(name).person for name in ("stranger", "administrator")} | {"anonymous": None}
    people["administrator"].is_superuser = True
    people["administrator"].save()
    assert {name for name, _ in routes()} == set(RULES)
    wrong = []
    for name, parameters in routes():
        url = reverse(name, kwargs={each: things[each] for each in parameters}) + QUERIES.get(name, "")
        for method, allowed in RULES[name].items():
            for who, person in people.items() if allowed else ():
                with transaction.atomic():
                    status = ask(person, name, method, url)
                    transaction.set_rollback(True)
                if who in allowed:
                    is_right = status < 400 or (status == 404 and name in NOT_FOUND_FOR_ALL)
                else:  # to a stranger, a study's things do not exist
                    is_right = status == (401 if not person else 403 if who in MEMBERS or not parameters else 404)
                wrong += [] if is_right else [(name, method, who, status)]
    assert wrong == []


def test_a_pool_needs_membership_of_all_its_studies(client, study, user, member):
    other = create_study(Study(name="Other"), user)
    client.post(reverse("new-pool"), {"name": "Both of them", "kind": "bimo", "studies": [study.pk, other.pk]})
    url, half = Deliverable.objects.get(pool_name="Both of them").get_absolute_url(), member("half", *MEMBERS)
    assert (client.get(url).status_code, half.get(url).status_code) == (200, 404)
    assert "Both of them" not in half.get("/").text + half.get(study.get_absolute_url()).text


def test_the_fdf_is_the_leads_to_upload_and_the_data_the_programmers(study, member, example):
    for role, expected in ("programmer", {"dataset"}), ("lead", {"dataset", "fdf"}):
        files = [
            (example / name).open("rb")
            for name in ("fdf.xlsx", f"data/sdtm/{'dm' if role == 'programmer' else 'ds'}.xpt")
        ]
        assert (
            "This kind of file is for"
            in member(role, role).post(reverse("upload", args=[study.pk]), {"files": files}, follow=True).text
        )
        assert sorted(study.files.values_list("taken_for", flat=True)) == sorted(expected)


def test_a_pool_of_studies_that_do_not_exist_is_refused(client, study):
    answer = client.post(reverse("new-pool"), {"name": "Pool", "kind": "bimo", "studies": [study.pk, 10**30]})
    assert "studies" in answer.context["form"].errors


def test_an_upload_cannot_displace_the_other_roles_file_by_its_name(study, upload, member, example):
    upload(example / "fdf.xlsx")
    member("pat", "programmer").post(
        reverse("upload", args=[study.pk]), {"files": SimpleUploadedFile("fdf.xlsx", b"x")}
    )
    assert study.files.get(state="current").taken_for == "fdf"
