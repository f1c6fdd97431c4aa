"""A package on the Check files page."""

import io
import re
import zipfile
from html import unescape

from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

DATASET = "m5/datasets/abc/tabulations/sdtm/ae.xpt"


def test_a_zip_gets_the_package_rules_and_only_its_owner_gets_the_report(client, study, member):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr(DATASET, "cut off")
        archive.mkdir("m5/datasets/abc/misc")
    page = client.post(reverse("check"), {"files": SimpleUploadedFile("abc.zip", packed.getvalue())}).text
    assert "package.no-dm" in page and "m5/datasets/abc/misc" in page

    report, workbook = map(unescape, re.findall(r'href="([^"]*download=[^"]*)"', page))
    assert b"1736 (eCTD 3.2.2)" in client.get(report).getvalue()
    assert zipfile.is_zipfile(io.BytesIO(client.get(workbook).getvalue()))
    assert member("other", "lead").get(report).status_code == 302


def test_a_folder_is_checked_by_the_paths_within_it(client, user):
    sent = {"files": SimpleUploadedFile("ae.xpt", b"cut off"), "paths": f"My Study/{DATASET}", "times": "0"}
    page = client.post(reverse("check"), sent).text
    assert "package.no-dm" in page and "My Study: 1 file" in page and "name.characters" not in page
