"""What was released for submission with an earlier Module5 is still there, byte for byte."""

import tarfile
from hashlib import sha256

import pytest

from tests.released.visitor import Visitor


@pytest.mark.parametrize("way", ["data folder", "backup on SQLite", "backup on PostgreSQL"])
def test_each_released_file_is_downloaded_with_its_hash(way, samples, upgrade, tmp_path):
    lines = (samples / "SHA256SUMS.txt").read_text().splitlines()
    released = {path: digest for digest, path in (line.split(maxsplit=1) for line in lines)}
    backup = samples / "backup.zip"
    if way == "data folder":
        backup = None
        with tarfile.open(samples / "home.tar.gz") as archive:
            archive.extractall(tmp_path, filter="data")

    with upgrade(tmp_path, backup, on_postgres="PostgreSQL" in way) as installation:
        lead = Visitor(installation.url).sign_in()
        api = lead.api()
        [study] = api("studies")
        assert study["name"] in lead.text("/released/")

        zipped = lead.unzipped(f"/studies/{study['id']}/released/")
        assert zipped.pop("SHA256SUMS.txt").decode().splitlines() == lines
        assert {path: sha256(content).hexdigest() for path, content in zipped.items()} == released

        downloaded = set()
        for deliverable in api(f"studies/{study['id']}/deliverables"):
            if build := deliverable["released_id"]:
                assert "Out of date" not in lead.text(f"/builds/{build}/")
                for output in api(f"builds/{build}")["outputs"]:
                    assert sha256(lead.get(f"/outputs/{output['id']}/").content).hexdigest() == output["sha256"]
                    downloaded.add(output["sha256"])
        assert downloaded >= set(released.values())

        uploads = api(f"studies/{study['id']}/files")
        assert uploads
        for file in uploads:
            assert sha256(lead.get(f"/files/{file['id']}/download/").content).hexdigest() == file["sha256"]
