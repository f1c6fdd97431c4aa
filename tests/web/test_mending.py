"""A finding's links lead to where it is mended, for those who may mend it."""

import html
import re
from urllib.parse import urldefrag

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from submissions.engine.remedies import CORE, declared_by
from submissions.formats.spreadsheets.writer import workbook_bytes
from submissions.inputs import current_files
from submissions.kinds.declarations import kinds
from submissions.kinds.packages import kind_names
from submissions.manual.pages import page_named
from submissions.mending.links import places_of
from submissions.models import Build, Deliverable, Finding, Study
from submissions.reviews import steps
from submissions.studies.creation import create_study
from submissions.templatetags.mending import finding_code
from tests.test_remedies import documented

ADSL = b"STUDYID,USUBJID,SITEID,TRT01P,SAFFL,DTHFL\nS1,A,0101,Active,Y,Y\nS1,B,0101,Active,Y,\n"
ADAE = b"STUDYID,USUBJID,AETERM,AESER,AEOUT\nS1,A,Stroke,N,FATAL\nS1,B,Rash,N,RECOVERED\n"
HEADINGS = ["Endpoint", "Type", "Dataset", "Value"]
AGE, WEIGHT = ["Age", "Continuous", "ADSL", "AGE"], ["Weight", "Continuous", "ADSL", "WEIGHT"]


def shown(client, build, code):
    page = client.get(build.get_absolute_url()).text
    return [part for part in page.split('<li id="finding-')[1:] if f"<code>{code}</code>" in part]


def links_in(text):
    blocks = " ".join(re.findall(r'<div class="mending.*?</div>', text, re.S))
    return [(html.unescape(name), html.unescape(url)) for url, name in re.findall(r'href="([^"]+)">([^<]+)', blocks)]


def links(client, build, code):
    return dict(links_in(shown(client, build, code)[0]))


def opened(client, url):
    """The page, which must have the link's anchor."""
    response = client.get(url, follow=True)
    anchor = urldefrag(response.redirect_chain[-1][0] if response.redirect_chain else url).fragment
    assert response.status_code == 200, url
    assert not anchor or f'id="{anchor}"' in response.text, url
    return response.text


def spec(*endpoints):
    return "spec.xlsx", workbook_bytes({"Endpoints": [HEADINGS, *endpoints]})


def test_every_declared_place_exists():
    for kind in kind_names():
        mends = declared_by(kind).mends + declared_by(CORE).mends
        names = {choice.strip().partition(":")[0] for mend in mends for at in mend.at for choice in at.split("|")}
        assert names <= set(places_of(kind))


def test_every_code_links_to_its_line_in_help():
    for code in {code for code, _ in documented()}:
        url, anchor = urldefrag(finding_code(code)["url"])
        assert f'<code id="{anchor}">{code}</code>' in page_named(url.split("/")[-2]).html


@pytest.mark.slow
def test_every_codes_links_open_for_the_role_that_gets_them(client, loaded, upload, example, member, user):
    upload(example / "crf/annotated-crf.pdf", example / "outputs/f-14-1-1.pdf", example / "programs/adsl.sas")
    people = [member(role, role) for role in ("lead", "programmer", "reviewer")]
    inputs = {"bimo": "adae.xpt", "acrf": "annotated-crf.pdf", "tlf": "f-14-1-1.pdf", "progtoc": "adsl.sas"}
    tried = {}
    for deliverable in loaded.deliverables.all():
        client.post(reverse("start-build", args=[deliverable.pk]))
        Build.objects.update(status=Build.Status.CANCELLED)
        build = deliverable.builds.get()
        place = {"file": inputs.get(deliverable.kind, ""), "page": 2}
        Finding.objects.bulk_create(
            Finding(
                build=build, code=code, severity="warning", message="Site 0101: so.", location=at, remedy="Mend it."
            )
            for code, kind in documented()
            if kind == deliverable.kind and code not in ("upload.same-name", "upload.choice")  # only while one is open
            for at in ({}, place)
        )
        for number, person in enumerate(people):
            for _, url in links_in(person.get(build.get_absolute_url()).text):
                address, anchor = urldefrag(url)
                if (number, address) not in tried:
                    tried[number, address] = opened(person, address)
                assert not anchor or f'id="{anchor}"' in tried[number, address], url
    assert len(tried) > 40


def test_links_reach_the_form_the_field_and_the_subjects(client, study, upload, press_build):
    upload(("adsl.csv", ADSL), ("adae.csv", ADAE + b"S1,A,Cough,N,RECOVERED\n"))
    build = press_build()
    assert "Add one under Spec &gt; Endpoints." in shown(client, build, "clinsite.no-endpoint")[0]
    assert 'name="endpoint"' in opened(client, links(client, build, "clinsite.no-endpoint")["Add an endpoint"])
    assert links(client, build, "clinsite.details-missing")["Edit the study's details"].endswith("#id_title")
    rows = opened(client, links(client, build, "data.fatal-not-serious")["See this record in ADAE"])
    assert "Stroke" in rows and "Cough" not in rows and "Rash" not in rows
    assert "<strong>1 row</strong> of 3" in rows and "Fatal events are not marked serious" in rows
    every = dict(links_in(client.get(build.get_absolute_url()).text))
    assert 'name="name" value="IMPDEV"' in opened(client, every["Edit the rule for IMPDEV"])
    assert 'name="name" value="g.1"' in opened(client, every["Edit listing g.1"])


def test_a_findings_records_are_shown_only_from_the_file_that_it_read(client, study, upload, press_build):
    upload(("adsl.csv", ADSL), ("adae.csv", ADAE))
    build = press_build()
    upload(("adae.csv", ADAE.replace(b"AEOUT\n", b"AEOUT\nS1,A,Cough,N,RECOVERED\n")))
    url = links(client, build, "data.fatal-not-serious")["See this record in ADAE, as it was"]
    assert "Stroke" in opened(client, url) and "Cough" not in opened(client, url)
    assert "<strong>0 rows</strong>" in opened(client, f"{url}&where=AETERM='Rash'")
    finding = build.findings.get(code="data.fatal-not-serious")
    later = reverse("dataset", args=[study.files.last().pk])
    assert [client.get(later, {"finding": pk}).status_code for pk in (finding.pk, 0, "x")] == [404] * 3
    Finding.objects.update(records={})  # as an earlier release stored it
    rows = opened(client, links(client, build, "data.fatal-not-serious")["See all records of this subject in ADAE"])
    assert "Stroke" in rows and "Cough" in rows and "Rash" not in rows


def test_a_row_of_the_spec_is_found_though_it_has_moved_or_gone(client, study, upload, press_build):
    upload(("adsl.csv", ADSL), spec(AGE))
    url = links(client, press_build(), "spec.unknown-variable")["Edit this row of the spec"]
    upload(spec(WEIGHT, AGE))
    assert 'name="name" value="Age"' in opened(client, url)
    assert client.get(url).url.endswith("#id_value")
    upload(spec(WEIGHT))
    assert "cannot be singled out" in opened(client, url)


def test_a_rule_of_the_spec_and_a_site_of_the_fdf_are_reached(client, study, upload, press_build):
    rules = {"Clinsite": [["Variable Name", "Programming Note"], ["DEATH", "ADSL when DIED=1"]]}
    sites = {"Sites": [["Site", "Last Name", "Role", "Amount"], ["US 3", "Ito", "Sub-Investigator", "0"]]}
    adsl = ADSL.replace(b"0101", b"US 3")
    upload(("adsl.csv", adsl), ("spec.xlsx", workbook_bytes(rules)), ("fdf.xlsx", workbook_bytes(sites)))
    build = press_build()
    assert "DIED=1" in opened(client, links(client, build, "spec.unknown-variable")["Edit this row of the spec"])
    assert "Ito" in opened(client, links(client, build, "fdf.no-principal")["Correct site US 3"])


def test_another_studys_workbook_is_not_read(client, user, study, upload):
    other = create_study(Study(name="Study 2"), user)
    upload(spec(AGE), to=other)
    for file in (other.files.get().pk, "x", "9" * 30):
        assert client.get(reverse("bimo-spec-find", args=[study.pk]), {"file": file}).status_code == 404


def test_a_file_is_followed_when_it_is_replaced_or_removed(client, study, upload, press_build):
    upload(("adsl.csv", ADSL), ("adae.csv", ADAE))
    build = press_build()
    assert 'id="replace"' in opened(client, links(client, build, "data.fatal-not-serious")["Replace adae.csv"])
    upload(("adae.csv", ADAE.replace(b"N,FATAL", b"Y,FATAL")))
    now = study.files.get(name="adae.csv", state="current")
    assert links(client, build, "data.fatal-not-serious")["See adae.csv, changed since"] == now.get_absolute_url()
    client.post(now.get_absolute_url(), {"action": "remove"})
    left = links(client, build, "data.fatal-not-serious")
    assert list(left) == ["See this record in ADAE, as it was", "Upload adae.csv again"]
    assert all(opened(client, url) for url in left.values())


def test_someone_who_cannot_mend_it_is_told_who_can(client, user, study, upload, press_build, member):
    upload(("adsl.csv", ADSL), ("adae.csv", ADAE.replace(b"FATAL", b"RECOVERED")))
    build = press_build()
    reviewer, programmer = member("rae", "reviewer"), member("pat", "programmer")
    assert "This is for a programmer (dana, pat)." in shown(reviewer, build, "clinsite.no-endpoint")[0]
    assert "This is for a regulatory lead (dana)." in shown(programmer, build, "clinsite.details-missing")[0]
    assert not links(reviewer, build, "clinsite.no-endpoint")
    assert opened(programmer, links(programmer, build, "data.death-without-event")["Give a reason"])
    steps.send_for_review(build, user)
    assert opened(reviewer, links(reviewer, build, "data.death-without-event")["Accept it with a reason"])


def test_a_pools_finding_leads_into_its_own_study(client, user, study, upload, press_build):
    other = create_study(Study(name="Study 2"), user)
    upload(("adsl.csv", ADSL), ("adae.csv", ADAE.replace(b"N,FATAL", b"Y,FATAL")))
    upload(("adsl.csv", ADSL.replace(b"S1", b"S2")), ("adae.csv", ADAE.replace(b"S1", b"S2")), to=other)
    client.post(reverse("new-pool"), {"name": "NDA", "kind": "bimo", "studies": [study.pk, other.pk]})
    build = press_build(deliverable=Deliverable.objects.get(pool_name="NDA"))
    files = [member.files.get(name="adae.csv").get_absolute_url() for member in (study, other)]
    assert links(client, build, "data.fatal-not-serious")["Replace adae.csv"] == files[1]
    endpoints = [dict(links_in(part))["Add an endpoint"] for part in shown(client, build, "clinsite.no-endpoint")]
    assert [url.split("/")[3] for url in endpoints] == [str(study.pk), str(other.pk)]

    # The first release stored no id, so both studies are offered, each by its name.
    build.inputs = [{key: share[key] for key in ("name", "details", "files")} for share in build.inputs]
    build.save()
    offered = links(client, build, "data.fatal-not-serious")
    assert [offered[f"Replace adae.csv (Study {number})"] for number in (1, 2)] == files


def test_more_findings_cost_no_more_queries(client, study, upload, press_build):
    upload(("adsl.csv", ADSL), ("adae.csv", ADAE))
    build = press_build()
    build.findings.create(code="pdf.margins", severity="warning", message="On pages", location={"page": 2})

    def queries():
        with CaptureQueriesContext(connection) as made:
            client.get(build.get_absolute_url())
        return len(made)

    queries()
    before = queries()
    for finding in list(build.findings.all()):
        finding.pk, finding.message = None, f"{finding.message} Again."
        finding.save()
    assert queries() == before


def test_only_a_spec_with_an_endpoint_meets_that_need(study, upload):
    def is_ticked():
        needs = kinds()["bimo"].needs_shown(current_files(study))
        return next(need.is_met for need in needs if "endpoint" in need.label)

    upload(("spec.xlsx", workbook_bytes({"Clinsite": [["Variable Name", "Programming Note"], ["IND", '"1"']]})))
    assert study.files.get().taken_for == "bimo-spec" and not is_ticked()
    upload(spec(AGE))
    assert is_ticked()
