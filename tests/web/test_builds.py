import hashlib
import io
import zipfile
from pathlib import Path

from django.conf import settings
from django.urls import reverse

from submissions import store
from submissions.builds import control
from submissions.builds.worker import run_build
from submissions.models import Build
from tests.helpers import read_xpt

ADSL = ("adsl.csv", b"STUDYID,USUBJID,SITEID,TRT01P,SAFFL\nS1,A,1,Active,Y\n")
MORE = ("adsl.csv", ADSL[1] + b"S1,B,2,Active,Y\n")


def test_the_request_only_queues_and_the_task_is_sent_on_commit(
    study, upload, press_build, django_capture_on_commit_callbacks
):
    upload(ADSL)
    queue = Path(settings.HOME / "queue")
    before = set(queue.iterdir())
    with django_capture_on_commit_callbacks(execute=True):
        build = press_build(run=False)
        assert set(queue.iterdir()) == before
    assert len(set(queue.iterdir()) - before) == 1
    assert (build.status, build.outputs.count()) == ("queued", 0)


def test_a_build_keeps_the_version_that_it_was_started_with(client, study, upload, press_build):
    upload(ADSL)
    build = press_build(run=False)
    upload(MORE)
    run_build(build.pk)
    assert len(read_xpt(build.outputs.get(path__endswith="clinsite.xpt").local_path)) == 1
    assert "Out of date" in client.get("/").text
    upload(ADSL)
    assert "Out of date" not in client.get("/").text


def test_the_zip_holds_the_outputs_and_a_true_manifest(client, loaded, press_build):
    build = press_build()
    archive = zipfile.ZipFile(io.BytesIO(client.get(reverse("build-download", args=[build.pk])).getvalue()))
    listed = dict(reversed(line.split("  ")) for line in archive.read("SHA256SUMS.txt").decode().splitlines())
    assert (
        set(listed)
        == set(archive.namelist()) - {"SHA256SUMS.txt"}
        > {"m5/datasets/bimo/site-level/clinsite.xpt", "findings.json"}
    )
    assert all(hashlib.sha256(archive.read(name)).hexdigest() == sha256 for name, sha256 in listed.items())
    pdf = build.outputs.get(path__endswith="listings-by-site.pdf")
    assert client.get(reverse("picture", args=[pdf.pk, 1])).content.startswith(b"\x89PNG")
    assert client.get(reverse("picture", args=[pdf.pk, 9999])).status_code == 404


def test_a_failure_says_what_to_do_and_retry_takes_the_corrected_file(client, study, upload, press_build):
    upload(("adsl.csv", b"USUBJID,AGE\nA,4\n"))
    build = press_build()
    assert (build.status, build.outputs.count()) == ("failed", 0)
    assert "Add SITEID" in client.get(build.get_absolute_url()).text
    upload(ADSL)
    client.post(reverse("retry-build", args=[build.pk]))
    run_build(Build.objects.first().pk)
    assert list(Build.objects.values_list("number", "status")) == [(2, "built"), (1, "failed")]


def test_a_cancelled_build_is_not_run(client, study, upload, press_build):
    upload(ADSL)
    build = press_build(run=False)
    client.post(reverse("cancel-build", args=[build.pk]))
    run_build(build.pk)
    assert (Build.objects.get().status, build.outputs.count()) == ("cancelled", 0)


def test_a_double_click_starts_one_build(study, user, upload):
    upload(ADSL)
    deliverable = study.deliverables.get(kind="bimo")
    assert control.start(deliverable, user) == control.start(deliverable, user)


def test_a_study_without_subjects_says_what_it_needs(client, study):
    page = client.post(reverse("start-build", args=[study.deliverables.get(kind="bimo").pk]), follow=True)
    assert "It needs: Subjects: ADSL or DM" in page.text and not Build.objects.exists()


def test_a_stored_file_that_has_changed_is_never_built_from(study, upload, press_build):
    upload(("adsl.csv", ADSL[1] + b"S1,C,3,Active,N\n"))
    store.local_path(study.files.get().sha256).write_bytes(ADSL[1])
    assert press_build().findings.get().code == "store.damaged"
