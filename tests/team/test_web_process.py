"""The web process parses no user's file: after every page, it has loaded none of the libraries that could."""

import json
import re
import sys

from tests.installation import Installation, wait_for
from tests.visitor import signed_in

PARSERS = {"pandas", "numpy", "pyarrow", "pyreadstat", "pikepdf", "pypdfium2", "openpyxl", "xlrd", "PIL"}
NAMING_ITS_IMPORTS = (sys.executable, "-X", "importtime", "-m", "submissions")
ADDRESSES = """
import json
from django.urls import reverse
from tests.web.test_permissions import MEMBERS, QUERIES, RULES, routes

build = Build.objects.get(deliverable__kind="bimo")
things = {
    "study": Study.objects.get().pk,
    "file": StoredFile.objects.get(name="f-14-1-1.pdf").pk,
    "deliverable": build.deliverable.pk,
    "build": build.pk,
    "output": build.outputs.get(path__endswith="by-site.pdf").pk,
    "page": 1, "index": 0, "row": 0, "name": "SAFPOP", "token": "x", "uidb64": "x",
    "topic": "review", "image": "build.png",
}
print(json.dumps({
    name: reverse(name, kwargs={key: things[key] for key in keys}) + QUERIES.get(name, "")
    for name, keys in routes() if RULES[name]["get"] and RULES[name]["get"] & MEMBERS and not name.startswith("api:")
}))
"""
# These take a one-time link, a provider or a release.
NOT_OPEN = {"first-account", "invitation", "sign-on", "oidc_authentication_callback", "released-download"}


def build(person, installation, kind):
    deliverable = installation.shell(f"print(Deliverable.objects.get(kind={kind!r}).pk)")
    page = person.post(f"/deliverables/{deliverable}/build/").url.removeprefix(person.url)
    wait_for(lambda: "Download all" in person.get(page).text, seconds=180, pause=0.5)


def save(person, address, **fields):
    state = re.search(r'name="state" value="(\w+)"', person.get(address).text)[1]
    return person.post(address, data={"state": state, **fields}).text


def test_no_page_loads_a_parser_into_the_web_process(installation, example):
    installation.shell("User.objects.create_user('dana')")
    with Installation(installation.home, command=NAMING_ITS_IMPORTS) as web:
        installation.processes.append(web.serve("--demo", "--no-worker").server)  # so that their logs differ in name
        installation.start("worker")
        [dana] = signed_in(installation, web.url, "dana")
        installation.shell("Membership.objects.update(is_lead=True, is_programmer=True, is_reviewer=True)")
        build(dana, installation, "bimo")
        build(dana, installation, "progtoc")
        pages = json.loads(installation.shell(ADDRESSES))

        answers = {name: dana.get(address) for name, address in pages.items() if name not in NOT_OPEN}
        assert {name: answer.status_code for name, answer in answers.items() if not answer.ok} == {}
        assert "Adverse events per subject" in answers["bimo-sites"].text
        assert answers["tlf-picture"].content.startswith(b"\x89PNG")

        adsl = installation.shell("print(StoredFile.objects.filter(dataset='ADSL').first().pk)")
        assert "Add to the condition" in dana.get(f"/files/{adsl}/data/?where=AGE>50&variable=SEX").text

        row = {"endpoint": "Age", "type": "continuous", "dataset": "ADSL", "value": "AGE", "statistic": "mean"}
        new_row = f"{pages['bimo-spec-row']}?sheet=Endpoints"
        assert "Selects" in dana.post(new_row, data=row, headers={"HX-Request": "true"}).text
        assert "The spec is saved" in save(dana, f"{pages['bimo-spec-row']}?sheet=Footnotes", text="A note")
        assert "Saved as toc.xlsx" in save(dana, pages["tlf-plan"], **{"include-1": "on"})
        assert "Saved." in save(dana, pages["acrf-piece"], form="Cover")
        assert "Site 0101" in save(dana, pages["bimo-site"], **{"site-city": "Boston"})
        files = [("files", (name, (example / name).read_bytes())) for name in ("fdf.xlsx", "crf/annotated-crf.pdf")]
        assert "2 files" in dana.post(pages["check"], files=files).text
        assert dana.post(f"{pages['study']}upload/", files=files).ok

        imported = set(re.findall(r"^import time:.*\| +(\w+)", web.server.log.read_text(), re.M))
    assert {"django", "bimo"} <= imported
    assert imported & PARSERS == set()
