"""Changes that overlap, each on a connection of its own. Run by test_races.py, on PostgreSQL."""

import time
from concurrent.futures import ThreadPoolExecutor

from submissions.cli.service import migrate, start_django

start_django()

from django.contrib.auth.models import User  # noqa: E402
from django.db import transaction  # noqa: E402

from submissions import inputs  # noqa: E402
from submissions.builds import publishing  # noqa: E402
from submissions.models import Deliverable, Study  # noqa: E402
from submissions.studies.creation import create_study  # noqa: E402


def meanwhile(study, other):
    """Runs `other` while a change to the study is under way."""
    with ThreadPoolExecutor() as threads:
        with inputs.changing(study):
            running = threads.submit(other)
            time.sleep(0.3)
        running.result()


def a_build_ends_during_an_upload(user):
    study = create_study(Study(name="A"), user)
    build = study.deliverables.first().builds.create(number=1, inputs=[], options={}, started_by=user, status="running")
    meanwhile(study, lambda: publishing.publish(build, [], built=True))
    build.refresh_from_db()
    assert build.status == "built"


def two_studies_of_a_pool_change_at_once(user):
    studies = [create_study(Study(name=name), user) for name in "BC"]
    pool = Deliverable.objects.create(kind="bimo", pool_name="Pool")
    pool.studies.set(studies)

    def change(study):
        with transaction.atomic():
            with inputs.changing(study):
                Study.objects.filter(pk=study.pk).update(sponsor="Changed")
            time.sleep(0.3)

    with ThreadPoolExecutor() as threads:
        list(threads.map(change, studies))
    pool.refresh_from_db()
    assert pool.fingerprint == inputs.fingerprint(inputs.frozen_inputs(pool), inputs.options_of(pool))


migrate()
dana = User.objects.create_user("dana")
a_build_ends_during_an_upload(dana)
two_studies_of_a_pool_change_at_once(dana)
