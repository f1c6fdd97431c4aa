import io
import os
import re
import secrets
import shutil
import subprocess
import sys
import tomllib
import zipfile
from contextlib import ExitStack

import boto3
import pytest
import requests
import yaml
from moto.server import ThreadedMotoServer

from tests.conftest import ROOT
from tests.installation import Installation, wait_for
from tests.team.services import Api, Redis, free_port

COMPOSE = yaml.safe_load((ROOT / "docker-compose.yml").read_text())
SERVICES = COMPOSE["services"]
ADSL = ("adsl.csv", b"STUDYID,USUBJID,SITEID,TRT01P,SAFFL\nS1,A,1,Active,Y\n")

# Leaves a row in each table of a review, and in the sign-on's.
REVIEWED = """
build, user, words = Build.objects.get(), User.objects.get(), "=1+1 <b>Größe</b>"
SignOnLink.objects.create(user=user, issuer="an issuer", subject="a subject")
MailOptOut.objects.create(person=user)
ReviewRequest.objects.create(build=build, sent_by=user, note=words, due="2030-01-31").reviewers.add(user)
of_deliverable, finding = {"deliverable": build.deliverable}, build.findings.first()
Tick.objects.create(**of_deliverable, reviewer=user, build=build, key="a key", digest="a digest")
Explanation.objects.create(**of_deliverable, finding=finding, identity="an identity", text=words, author=user)
area = {"left": 0.1, "top": 0.2, "right": 0.3, "bottom": 0.4}
thread = Thread.objects.create(**of_deliverable, build=build, output=build.outputs.first(), page=1, area=area)
thread.comments.create(author=user, text=words)
Notification.objects.create(person=user, event="replied", build=build, thread=thread, caused_by=user)
"""
KEPT = """
import json
tables = AuditEntry, SignOnLink, MailOptOut, ReviewRequest, Tick, Explanation, Thread, Comment, Notification
for table in *tables, ReviewRequest.reviewers.through:
    assert table.objects.exists(), table
    print(json.dumps(list(table.objects.values()), default=str, sort_keys=True))
"""


def test_the_compose_file_follows_the_compose_specification():
    command = [sys.executable, "-m", "check_jsonschema", "--builtin-schema", "vendor.compose-spec"]
    checked = subprocess.run([*command, ROOT / "docker-compose.yml"], capture_output=True, text=True)
    assert checked.returncode == 0, checked.stdout


def test_the_compose_file_and_image_keep_their_promises():
    for name, service in SERVICES.items():
        assert service["healthcheck"]["test"][0] == "CMD", name
        assert set(service.get("depends_on", ())) <= set(SERVICES)
        assert {volume.partition(":")[0] for volume in service.get("volumes", ())} <= set(COMPOSE["volumes"])
        assert all(port.startswith("127.0.0.1:") for port in service.get("ports", ()))
        guarded = [
            value for key, value in service.get("environment", {}).items() if re.search("SECRET|PASSWORD|DATABASE", key)
        ]
        assert all(re.search(r"\$\{\w+:\?", value) for value in guarded)
    assert re.findall(r"^USER (\w+)", (ROOT / "Dockerfile").read_text(), re.M) == ["module5"]
    packages = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["hatch"]["build"]["targets"]["wheel"][
        "packages"
    ]
    assert {f"!{name}" for name in packages} < set((ROOT / ".dockerignore").read_text().split())


def test_the_compose_files_commands_with_two_workers_that_share_no_disk(new_database, tmp_path):
    port, s3 = str(free_port()), ThreadedMotoServer("127.0.0.1", free_port(), verbose=False)

    def locally(command):
        """On loopback, and a free port."""
        assert command[0] == "module5"
        return [{"0.0.0.0": "127.0.0.1", "8000": port}.get(word, word) for word in command[1:]]

    with ExitStack() as stack:
        s3.start()
        stack.callback(s3.stop)
        given = {
            "MODULE5_URL": "https://module5.example.org",
            "MODULE5_SECRET_KEY": secrets.token_urlsafe(50),
            "MODULE5_DATABASE_URL": new_database(),
            "MODULE5_BROKER_URL": stack.enter_context(Redis(SERVICES["redis"]["command"])).url,
        }
        assert set(given) == set(SERVICES["web"]["environment"]) == set(SERVICES["worker"]["environment"])
        endpoint = f"http://127.0.0.1:{s3.get_host_and_port()[1]}"
        given |= {"MODULE5_S3_BUCKET": "files", "MODULE5_S3_ENDPOINT": endpoint, "MODULE5_BUILDS_AT_ONCE": "1"}
        given |= {"AWS_ACCESS_KEY_ID": "test", "AWS_SECRET_ACCESS_KEY": "test", "AWS_DEFAULT_REGION": "us-east-1"}
        boto3.client(
            "s3", "us-east-1", endpoint_url=endpoint, aws_access_key_id="test", aws_secret_access_key="test"
        ).create_bucket(Bucket="files")
        web, *workers = (
            stack.enter_context(Installation(tmp_path / str(n), **given))
            for n in range(1 + SERVICES["worker"]["deploy"]["replicas"])
        )

        for name, machines in ("web", [web]), ("worker", workers):
            check = locally(SERVICES[name]["healthcheck"]["test"][1:])
            assert machines[0].run(*check)[0] == 1
            for machine in machines:
                machine.start(*locally(SERVICES[name]["command"]))
            for machine in machines:
                wait_for(lambda machine=machine, check=check: machine.run(*check)[0] == 0, pause=1)
        subprocess.run(
            [sys.executable, ROOT / "manage.py", "check", "--deploy", "--fail-level", "WARNING"],
            env=web.environment,
            check=True,
        )
        assert requests.get(f"http://127.0.0.1:{port}/", allow_redirects=False).headers["Location"].startswith("https:")

        api = Api(
            f"http://127.0.0.1:{port}", web.token(), **{"X-Forwarded-Proto": "https", "Host": "module5.example.org"}
        )
        builds = [api.start(api.study(ADSL)) for _ in range(4)]
        outputs = [api.ended(build)["outputs"] for build in builds]
        assert api.ask("GET", f"outputs/{outputs[0][0]['id']}").content.startswith(b"HEADER RECORD")
        assert len({tuple(output["sha256"] for output in built) for built in outputs}) == 1
        assert all(
            list(worker.home.glob("cache/files/*")) and not (worker.home / "files").exists() for worker in workers
        )
        assert web.run("verify")[0] == 0
        with pytest.raises(AssertionError, match="append-only"):
            web.shell("AuditEntry.objects.update(action='x')")


def test_a_backup_restores_whole_and_damage_is_found(installed, new_database, tmp_path):
    api = Api(installed.serve_with_warm_worker().url, installed.token())
    build = api.ended(api.start(study := api.study(ADSL)))
    before = api(f"builds/{build['id']}/findings"), api.ask("GET", f"builds/{build['id']}/download").content
    rows = installed.shell(REVIEWED + KEPT)
    assert installed.run("backup", tmp_path / "backup.zip")[0] == 0
    assert "in use" in installed.run("restore", tmp_path / "backup.zip")[1]
    next(installed.home.glob("files/*/*")).write_bytes(b"changed")
    status, printed = installed.run("verify")
    assert status == 1 and "missing or changed" in printed

    # Into the other kind of database.
    elsewhere = {} if "MODULE5_DATABASE_URL" in installed.environment else {"MODULE5_DATABASE_URL": new_database()}
    with Installation(tmp_path / "restored", **elsewhere) as restored:
        assert restored.run("restore", tmp_path / "backup.zip")[0] == 0 and restored.shell(KEPT) == rows
        api.url = restored.serve_with_warm_worker().url
        assert api(f"builds/{build['id']}") == build
        assert (
            api(f"builds/{build['id']}/findings"),
            api.ask("GET", f"builds/{build['id']}/download").content,
        ) == before
        assert api.ended(api.start(study))["number"] == 2


def test_the_manuals_curl_example(installation, example, tmp_path):
    if not shutil.which("curl") or not shutil.which("jq"):
        pytest.skip("curl or jq is not installed")
    shutil.make_archive(tmp_path / "study", "zip", example / "data")
    script = re.search(r"```sh\n(.*?)```", (ROOT / "docs/api.md").read_text(), re.S)[1]
    environment = os.environ | {"URL": installation.serve_with_warm_worker().url, "TOKEN": installation.token()}
    subprocess.run(["bash", "-e", "-c", script], cwd=tmp_path, env=environment, check=True, timeout=180)
    with zipfile.ZipFile(io.BytesIO((tmp_path / "bimo.zip").read_bytes())) as archive:
        assert b"TRTEFFS" in archive.read("m5/datasets/bimo/site-level/clinsite.xpt")  # of layout v2
