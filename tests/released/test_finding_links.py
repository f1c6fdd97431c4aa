"""The findings of builds that an earlier Module5 stored lead to their places."""

import tarfile
from urllib.parse import urldefrag

from tests.released.visitor import Visitor
from tests.web.test_mending import links_in


def test_the_links_of_stored_findings_open(samples, upgrade, tmp_path):
    with tarfile.open(samples / "home.tar.gz") as archive:
        archive.extractall(tmp_path, filter="data")
    with upgrade(tmp_path) as installation:
        lead = Visitor(installation.url).sign_in()
        api = lead.api()
        [study] = api("studies")
        builds = filter(None, (found["released_id"] for found in api(f"studies/{study['id']}/deliverables")))
        links = {link for build in builds for link in links_in(lead.get(f"/builds/{build}/").text)}
        assert links
        for _, url in links:
            assert lead.get(urldefrag(url).url).status_code == 200
