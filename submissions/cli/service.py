"""The commands that run the web application. Only these start Django."""

import os
import signal
import threading
import time
from contextlib import nullcontext

import click

WORKER_START_SECONDS = 20


def start_django() -> None:
    import django

    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "submissions.settings")
    django.setup()


def migrate() -> None:
    from django.core.management import call_command

    from submissions.models import Study
    from submissions.studies.creation import add_missing_deliverables

    call_command("migrate", verbosity=0, interactive=False)
    for study in Study.objects.all():  # a new release may bring a new kind
        add_missing_deliverables(study)


@click.command()
@click.option("--demo", is_flag=True, help="Load a synthetic study, if there is no study yet.")
@click.option("--port", default=8000, type=click.IntRange(0, 65535), show_default=True)
@click.option("--host", default="127.0.0.1", show_default=True, help="Change this only behind an HTTPS proxy.")
@click.option("--no-worker", is_flag=True, help="Leave the builds to `module5 worker`.")
def serve(demo: bool, port: int, host: str, no_worker: bool) -> None:
    """Run the web server and a worker, until Ctrl-C."""
    start_django()
    from django.conf import settings
    from django.db import OperationalError, connection

    from submissions.accounts.first import first_account_path
    from submissions.cli.http_server import listen
    from submissions.cli.supervisor import Supervisor
    from submissions.studies.demo import load_demo
    from submissions.upkeep.cleaning import keep_cleaning

    server = listen(host, port)
    try:
        migrate()
    except OperationalError as error:
        raise click.ClickException(f"The database cannot be used ({error}). Check MODULE5_DATABASE_URL.") from error
    if demo:
        load_demo()
    address = settings.PUBLIC_URL or f"http://127.0.0.1:{server.effective_port}"
    welcome = first_account_path()
    connection.close()
    if no_worker:
        threading.Thread(target=keep_cleaning, args=(threading.Event(),), daemon=True).start()
    for number in signal.SIGINT, signal.SIGTERM:
        signal.signal(number, signal.default_int_handler)
    with nullcontext() if no_worker else Supervisor():
        click.echo(f"Module5 is running at {address}/ and keeps its data in {settings.HOME}. Ctrl-C stops it.")
        if welcome:
            click.echo(f"Create the first account with this one-time link:\n\n    {address}{welcome}\n")
        threading.Thread(target=_say_what_is_unwell, args=(not no_worker,), daemon=True).start()
        server.run()


def _say_what_is_unwell(has_own_worker: bool) -> None:
    """In a thread, since a store or a mail server may be slow to answer."""
    from submissions.builds.outages import drop_connection
    from submissions.builds.presence import living_workers
    from submissions.upkeep.status import installation_parts

    deadline = time.monotonic() + WORKER_START_SECONDS
    while has_own_worker and time.monotonic() < deadline and not living_workers().exists():
        time.sleep(0.2)
    for part in installation_parts():
        if not part.is_well:
            click.echo(f"{part.name}: {part.state} {part.remedy}")
    drop_connection()


@click.command()
@click.option("--with-parent", is_flag=True, hidden=True)
@click.option("--name", default="", hidden=True)
def worker(with_parent: bool, name: str = "") -> None:
    """Run a worker alone."""
    os.environ["CELERY_SKIP_CHECKS"] = "1"  # Django's checks would load every page, and pandas with them
    start_django()
    from celery.signals import worker_ready

    from submissions.builds.celery import app
    from submissions.builds.outages import stopping
    from submissions.builds.presence import new_worker_name
    from submissions.builds.recovery import keep_recovering
    from submissions.changes import worker as surveying  # noqa: F401  it registers its task, and its share of recovery
    from submissions.comments import demo  # noqa: F401  it follows the demo's earlier build
    from submissions.engine.processes import when_parent_ends
    from submissions.notifications.mail import keep_mailing
    from submissions.upkeep.cleaning import keep_cleaning
    from submissions.upkeep.pulse import Pulse

    app.conf.module5_worker_name = name = name or new_worker_name()
    pulse = Pulse(name)
    worker_ready.connect(pulse.follow)
    if with_parent:
        when_parent_ends(lambda: signal.raise_signal(signal.SIGTERM))
        threading.Thread(target=pulse.keep_telling_parent, daemon=True).start()
    for chore in keep_recovering, keep_cleaning, keep_mailing:
        threading.Thread(target=chore, args=(stopping,), daemon=True).start()
    reporter = threading.Thread(target=pulse.keep_telling_database, daemon=True)
    reporter.start()
    try:
        alone = {"without_mingle": True, "without_gossip": True, "without_heartbeat": True}
        app.Worker(quiet=True, loglevel="WARNING", **alone).start()
    finally:
        stopping.set()
        reporter.join(2)  # it says that this worker has gone


COMMANDS = [serve, worker]
