"""The commands that run the web application. Only these start Django."""

import os
import signal
import subprocess
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext

import click

WORKER_STOP_SECONDS = 10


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
    with nullcontext() if no_worker else _running_worker():
        click.echo(f"Module5 is running at {address}/ and keeps its data in {settings.HOME}. Ctrl-C stops it.")
        if welcome:
            click.echo(f"Create the first account with this one-time link:\n\n    {address}{welcome}\n")
        server.run()


@contextmanager
def _running_worker() -> Iterator[None]:
    from submissions.engine.processes import kill_tree

    command = [sys.executable, "-P", "-m", "submissions", "worker", "--with-parent"]
    process = subprocess.Popen(command, stdin=subprocess.PIPE, start_new_session=True)
    try:
        yield
    finally:
        try:
            process.communicate(timeout=WORKER_STOP_SECONDS)  # closing its input asks it to stop
        except (subprocess.TimeoutExpired, KeyboardInterrupt):
            kill_tree(process.pid)


@click.command()
@click.option("--with-parent", is_flag=True, hidden=True)
def worker(with_parent: bool) -> None:
    """Run a worker alone."""
    start_django()
    from submissions.builds.celery import app
    from submissions.builds.recovery import keep_recovering
    from submissions.builds.worker import stopping
    from submissions.engine.processes import when_parent_ends
    from submissions.upkeep.cleaning import keep_cleaning

    if with_parent:
        when_parent_ends(lambda: signal.raise_signal(signal.SIGTERM))
    for chore in keep_recovering, keep_cleaning:
        threading.Thread(target=chore, args=(stopping,), daemon=True).start()
    app.Worker(quiet=True, without_mingle=True, without_gossip=True, without_heartbeat=True, loglevel="WARNING").start()


COMMANDS = [serve, worker]
