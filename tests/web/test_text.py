"""What people type is kept, and comes out as they typed it."""

import csv
import io

from django.urls import reverse
from django.utils.html import escape

from tests.installation import PASSWORD

TEXT = "=1+1 <script>alert(1)</script> \"a\" 'b' [c] \\d"
ADSL = b"STUDYID,USUBJID,SITEID,TRT01P,SAFFL\nS1,A,1,Active,Y\n"


def test_a_name_is_text_on_every_page_and_no_formula_in_the_trail(client, study, upload, press_build):
    client.post(reverse("study-details", args=[study.pk]), {"name": TEXT, "title": TEXT})
    upload(("adsl.csv", ADSL), ("=1+1 <script>.lst", f"Table 1 {TEXT}".encode()))
    addresses = [reverse("dashboard"), press_build().get_absolute_url()]
    addresses += [file.get_absolute_url() for file in study.files.all()]
    addresses += [
        reverse(route, args=[study.pk])
        for route in ("study", "study-details", "members", "study-trail", "bimo-fdf", "bimo-spec", "tlf-plan")
    ]
    for address in addresses:
        page = client.get(address).text
        assert escape(TEXT) in page and "<script>" not in page, address
    export = client.get(reverse("study-trail", args=[study.pk]), {"export": "csv"}).getvalue().decode("utf-8-sig")
    cells = [cell for row in csv.reader(io.StringIO(export)) for cell in row]
    assert any(TEXT in cell for cell in cells) and not any(cell.startswith("=") for cell in cells)


def test_warnings_of_one_code_share_a_reason_unless_given_their_own(client, upload, press_build, member):
    upload(("adsl.csv", ADSL))
    build, reviewer = press_build(), member("rita", "reviewer")
    client.post(reverse("send-for-review", args=[build.pk]))
    review, warnings = reverse("review", args=[build.pk]), list(build.findings.filter(severity="warning"))
    alike = [each for each in warnings if each.plain.code == "clinsite.no-source"]
    given = {str(each.pk): "Its own" for each in warnings if each not in alike[1:]} | {"password": PASSWORD}
    assert "one for all of these" in reviewer.post(review, given).text
    assert escape(TEXT) in reviewer.post(review, given | {"clinsite.no-source": TEXT}, follow=True).text
    build.refresh_from_db()
    assert dict(build.release.accepted) == {
        str(each.plain): TEXT if each in alike[1:] else "Its own" for each in warnings
    }
