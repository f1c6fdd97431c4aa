"""The commands of an installation's administrator."""

import json
import os
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

import click

from submissions.cli.service import migrate, start_django
from submissions.engine.findings import Refusal, counted
from submissions.engine.runs import Outage
from submissions.home import heartbeat

SILENT_SECONDS = 120


@contextmanager
def _explained() -> Iterator[None]:
    start_django()
    from django.db import DatabaseError

    try:
        yield
    except (Refusal, Outage, OSError) as error:
        raise click.ClickException(str(error)) from error
    except DatabaseError as error:
        raise click.ClickException(
            f"The database cannot be read ({error}). Check MODULE5_HOME and MODULE5_DATABASE_URL."
        ) from error


def _report(damaged: list[str]) -> None:
    if damaged:
        raise click.ClickException(
            "\n".join(["These stored files are missing or changed. Take them from an earlier backup:", *damaged])
        )


@click.command()
@click.argument("file", type=click.Path(dir_okay=False, path_type=Path))
def backup(file: Path) -> None:
    """Write the database and every stored file into one ZIP."""
    with _explained():
        from submissions.upkeep.backup import stored_files, write_backup

        stored_files()  # an installation that was never started has nothing to save
        damaged = write_backup(file)
    click.echo(f"Wrote {file}. It holds confidential data, unencrypted.")
    _report(damaged)


@click.command()
@click.argument("file", type=click.Path(exists=True, dir_okay=False, path_type=Path))
def restore(file: Path) -> None:
    """Load a backup into a new installation."""
    with _explained():
        from submissions.upkeep.backup import restore_backup

        restore_backup(file)
        migrate()
    click.echo(f"Restored {file}.")


@click.command()
def verify() -> None:
    """Check every stored file against its hash."""
    with _explained():
        from submissions.upkeep.backup import damaged_files, stored_files

        _report(list(damaged_files()))
        click.echo(f"{counted(len(stored_files()), 'stored file')} intact.")


@click.command("reset-password")
@click.argument("username")
def reset_password(username: str) -> None:
    """Print a link at which someone can set a new password."""
    with _explained():
        from django.conf import settings

        from submissions import audit
        from submissions.accounts.names import account_named
        from submissions.accounts.sign_in import reset_path

        user = account_named(username)
        if user is None:
            raise click.ClickException(f"There is no account named {username}.")
        audit.record(None, None, "Made a password reset link", user.username)
        click.echo(f"{settings.PUBLIC_URL or 'http://127.0.0.1:8000'}{reset_path(user)}")


@click.command()
@click.option("--port", default=8000, show_default=True, help="Of the server on this machine.")
@click.option("--worker", is_flag=True, help="Ask after this machine's worker instead.")
@click.option("--strict", is_flag=True, help="Fail if the worker, the broker or the store is unwell, too.")
def health(port: int, worker: bool, strict: bool = False) -> None:
    """Exit with 0 if the server, or the worker, is well."""
    parts = {"database": _worker_has_reported()} if worker else _parts_of_server(port)
    if not parts.get("database"):
        raise click.ClickException("It does not answer, or cannot reach its database.")
    if unwell := [name for name, is_well in parts.items() if not is_well]:
        message = f"Unwell: {', '.join(unwell)}. The administrator's page, People, says what to do."
        if strict:
            raise click.ClickException(message)
        click.echo(message)


def _worker_has_reported() -> bool:
    try:
        return time.time() - os.path.getmtime(heartbeat()) < SILENT_SECONDS
    except OSError:
        return False


def _parts_of_server(port: int) -> dict[str, bool]:
    """Empty if it does not answer."""
    import http.client

    try:
        with closing(http.client.HTTPConnection("127.0.0.1", port, timeout=10)) as connection:
            connection.request("GET", "/health/")
            parts = json.load(connection.getresponse())
    except (OSError, ValueError, http.client.HTTPException):
        return {}
    return parts if isinstance(parts, dict) else {}


COMMANDS = [backup, restore, verify, reset_password, health]
