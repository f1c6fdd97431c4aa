"""S3, Redis and mail, when they fail or cannot be trusted."""

import hashlib
import shutil
import ssl

import pytest
import redis
from django.core.mail.backends.smtp import EmailBackend
from kombu import Connection
from kombu.exceptions import OperationalError

from submissions import bucket, store
from submissions.engine.runs import Outage, failure
from submissions.services import REDIS_RETRIES, s3_storages, with_verified_tls
from tests.installation import Installation, wait_for
from tests.team.services import Api, Redis, free_port
from tests.team.stand_ins import S3, Mail, certificate, serving

AWS = {
    "AWS_ACCESS_KEY_ID": "test",
    "AWS_SECRET_ACCESS_KEY": "test",
    "AWS_DEFAULT_REGION": "us-east-1",
    "AWS_EC2_METADATA_DISABLED": "true",
}
SLOW_DOWN = (503, "SlowDown")
CONTENT = b"Listing 1: Subjects\nA"
SHA256 = hashlib.sha256(CONTENT).hexdigest()


@pytest.fixture
def use_bucket(settings, monkeypatch):
    for name, value in AWS.items():
        monkeypatch.setenv(name, value)
    monkeypatch.setattr("botocore.retries.standard.ExponentialBackoff.delay_amount", lambda *_: 0)
    monkeypatch.setattr(store, "PROBE_EVERY_SECONDS", 0)
    monkeypatch.setattr(store, "_last_probe", store._LastProbe())
    bucket._has_written.clear()

    def use(server):
        storages = s3_storages("files", server.url)
        storages["default"]["OPTIONS"]["client_config"].read_timeout = 1
        settings.STORAGES = settings.STORAGES | storages
        return server

    return use


@pytest.fixture
def s3(use_bucket):
    with serving(S3) as server:
        yield use_bucket(server)


@pytest.fixture
def file(tmp_path):
    (tmp_path / "file").write_bytes(CONTENT)
    return tmp_path / "file"


def test_a_bucket_that_may_not_be_listed_takes_files_and_knows_a_missing_one(s3, file):
    assert not store.is_intact(SHA256)
    assert store.put(file) == SHA256 and store.is_intact(SHA256) and store.trouble() == ""


def test_passing_errors_are_retried(s3, file):
    s3.faults += [SLOW_DOWN, "reset", None, (500, "InternalError"), "silence", SLOW_DOWN]
    store.put(file)
    s3.faults += [None, None, "cut", SLOW_DOWN]
    assert store.open_stored(SHA256).read() == CONTENT and not s3.faults


def test_a_lasting_error_is_named_and_is_not_held_against_the_file(s3, file, caplog):
    store.put(file)
    s3.faults += [None, None, *[SLOW_DOWN] * 7]
    with pytest.raises(Outage) as outage:
        store.is_intact(SHA256)
    finding = failure(outage.value)
    assert finding.code == "store.unavailable" and "HTTP 503 SlowDown" in finding.message
    assert "HTTP 503 SlowDown" in caplog.text and "HTTP 503 SlowDown" in store.trouble()
    assert store.trouble() == ""
    s3.denied |= {"GET", "HEAD"}
    with pytest.raises(Outage, match="403 AccessDenied on GetObject"):
        store.checked_path(SHA256, "l1.lst")


def test_the_stores_health_is_remembered_and_seldom_writes(s3, monkeypatch):
    assert store.trouble() == ""
    s3.denied.add("PUT")
    monkeypatch.setattr(store, "PROBE_EVERY_SECONDS", 60)
    assert store.trouble() == ""
    s3.faults.append(SLOW_DOWN)
    assert store.trouble() == "" and s3.faults


def test_a_user_is_told_of_a_missing_permission(tmp_path, migrated_home):
    with (
        serving(S3) as s3,
        Installation(tmp_path / "home", MODULE5_S3_BUCKET="files", MODULE5_S3_ENDPOINT=s3.url, **AWS) as site,
    ):
        site.copy_database(migrated_home)
        api = Api(site.serve("--no-worker").url, site.token())
        study = api.study(("l1.lst", CONTENT))
        s3.denied.add("PUT")
        answer = api.ask("POST", f"studies/{study}/files", files={"files": ("l2.lst", b"Listing 2: B")})
        assert (answer.status_code, answer.json()["code"]) == (503, "store.unavailable")
        assert "403 AccessDenied on PutObject" in answer.json()["detail"] and "permissions" in answer.json()["detail"]
        assert "403 AccessDenied on PutObject" in site.server.log.read_text()


def test_s3s_certificate_is_verified(use_bucket, tmp_path, monkeypatch):
    tls = certificate(tmp_path)
    with serving(S3, tls) as server:
        use_bucket(server)
        assert "CERTIFICATE_VERIFY_FAILED" in store.trouble()
        monkeypatch.setenv("AWS_CA_BUNDLE", str(tls[0]))
        use_bucket(server)
        assert store.trouble() == ""


def test_the_mail_servers_certificate_is_verified(tmp_path, monkeypatch):
    with serving(Mail) as server:
        server.certificate = certificate(tmp_path)
        with pytest.raises(ssl.SSLCertVerificationError):
            EmailBackend("127.0.0.1", server.server_port).open()
        monkeypatch.setenv("SSL_CERT_FILE", str(server.certificate[0]))
        with EmailBackend("127.0.0.1", server.server_port) as backend:
            assert backend.connection.sock.getpeercert()


def redis_with_tls(tls):
    if not shutil.which("redis-server"):
        pytest.skip("Redis is not installed")
    port = free_port()
    options = ["--tls-port", str(port), "--tls-cert-file", tls[0], "--tls-key-file", tls[1], "--tls-auth-clients", "no"]
    server = Redis(("redis-server", "--save", "", *options))
    server.tls_url = f"rediss://127.0.0.1:{port}/0"
    return server


def connect(url):
    return Connection(with_verified_tls(url), transport_options=REDIS_RETRIES).ensure_connection(max_retries=0)


def test_rediss_takes_no_unknown_certificate_nor_one_for_another_name(tmp_path):
    tls = certificate(tmp_path, "DNS:another.example.org")
    with redis_with_tls(tls) as server:
        with pytest.raises(OperationalError, match="self.signed"):
            connect(server.tls_url)
        with pytest.raises(OperationalError, match="mismatch"):
            connect(f"{server.tls_url}?ssl_ca_certs={tls[0]}")


def test_builds_go_through_rediss_with_an_own_authority_and_past_dropped_connections(tmp_path, migrated_home):
    tls = certificate(tmp_path)
    with redis_with_tls(tls) as server, Installation(tmp_path / "home", MODULE5_BROKER_URL=server.tls_url) as site:
        site.copy_database(migrated_home)
        with pytest.raises(AssertionError, match="CERTIFICATE_VERIFY_FAILED"):
            site.shell("from submissions.builds.celery import app; app.connection().ensure_connection(max_retries=0)")
        site.environment["MODULE5_BROKER_URL"] += f"?ssl_ca_certs={tls[0]}"
        api = Api(site.serve_with_warm_worker().url, site.token())
        study = api.study(("l1.lst", CONTENT))
        with redis.Redis(port=server.port, host="127.0.0.1") as client:
            wait_for(lambda: any(other["cmd"] == "brpop" for other in client.client_list()))
            assert client.client_kill_filter(_type="normal", skipme=True)
        assert api.ended(api.start(study, "tlf"))["status"] == "built"
