"""One ZIP with the database's rows and every stored file. It restores into SQLite or PostgreSQL alike."""

import json
import os
import shutil
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.management import call_command
from django.core.management.color import no_style
from django.db import connection, transaction
from django.db.migrations.loader import MigrationLoader

from submissions import store
from submissions.engine.findings import Location, Refusal
from submissions.engine.operating_system import replace_file
from submissions.models import Output, StoredFile

FORMAT = 1
APP = "submissions"
ROWS_AT_ONCE = 500


def stored_files() -> dict[str, str]:
    """Each hash, with a name that it goes by."""
    return dict(Output.objects.values_list("sha256", "path")) | dict(StoredFile.objects.values_list("sha256", "name"))


def damaged_files() -> Iterator[str]:
    return (f"{name} ({sha256})" for sha256, name in stored_files().items() if not store.is_intact(sha256))


def _models(migration: str) -> list[Any]:
    """As they were at that migration, so that an earlier release's backup loads."""
    loader = MigrationLoader(connection)
    apps = loader.project_state([(APP, migration), *loader.graph.leaf_nodes("auth")]).apps
    return [apps.get_model("auth", "User"), *apps.get_app_config(APP).get_models(include_auto_created=True)]


def write_backup(path: Path) -> list[str]:
    """Safe while the server runs. Returns the stored files that are damaged, which it leaves out."""
    migration = max(name for app, name in MigrationLoader(connection).applied_migrations if app == APP)
    handle, partial = tempfile.mkstemp(dir=path.parent, suffix=".partial")  # which only its owner may read
    try:
        with (
            os.fdopen(handle, "wb") as file,
            zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        ):
            archive.writestr("backup.json", json.dumps({"format": FORMAT, "migration": migration}))
            files = _write_rows(archive, migration)
            damaged = _write_files(archive, files)
        replace_file(partial, path)
    finally:
        Path(partial).unlink(missing_ok=True)
    return damaged


def _write_files(archive: zipfile.ZipFile, files: dict[str, str]) -> list[str]:
    """Returns those that are damaged."""
    damaged = []
    for sha256, name in files.items():
        if not store.is_intact(sha256):
            damaged.append(f"{name} ({sha256})")
            continue
        with store.open_stored(sha256) as stored, archive.open(f"files/{sha256}", "w", force_zip64=True) as entry:
            shutil.copyfileobj(stored, entry)
    return damaged


@transaction.atomic
def _write_rows(archive: zipfile.ZipFile, migration: str) -> dict[str, str]:
    """All of one moment. Returns that moment's stored files."""
    if connection.vendor == "postgresql":
        connection.cursor().execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ")
    for model in _models(migration):
        with archive.open(f"rows/{model._meta.db_table}.jsonl", "w", force_zip64=True) as entry:
            for row in model.objects.order_by("pk").values().iterator():
                entry.write(json.dumps(row, default=str).encode() + b"\n")
    return stored_files()


def restore_backup(path: Path) -> None:
    """Into an installation with no account or study."""
    at = Location(path.name)
    try:
        with zipfile.ZipFile(path) as archive:
            about = json.loads(archive.read("backup.json"))
            if about["format"] > FORMAT or (APP, about["migration"]) not in MigrationLoader(connection).disk_migrations:
                raise Refusal("backup.newer", "A later release of Module5 made this backup.", at, "Upgrade first.")
            _require_empty()
            _restore_files(archive, at)
            call_command("migrate", verbosity=0)
            call_command("migrate", APP, about["migration"], verbosity=0)
            _restore_rows(archive, _models(about["migration"]))
    except (zipfile.BadZipFile, zlib.error, KeyError) as error:
        raise Refusal("backup.damaged", "This is no backup, or it is damaged.", at, "Use another.") from error


def _require_empty() -> None:
    with connection.cursor() as cursor:
        for table in {"auth_user", "submissions_study"} & set(connection.introspection.table_names()):
            cursor.execute(f"SELECT 1 FROM {table} LIMIT 1")
            if cursor.fetchone():
                raise Refusal(
                    "backup.not-empty", "This installation is in use.", remedy="Restore into a new folder or database."
                )


def _restore_files(archive: zipfile.ZipFile, at: Location) -> None:
    with tempfile.TemporaryDirectory(dir=settings.SCRATCH, ignore_cleanup_errors=True) as scratch:
        for name in (name for name in archive.namelist() if name.startswith("files/")):
            with archive.open(name) as entry, Path(scratch, "file").open("wb") as file:
                shutil.copyfileobj(entry, file)
            if f"files/{store.put(Path(scratch, 'file'))}" != name:
                raise Refusal("backup.damaged", f"{name} in the backup has been changed.", at, "Use another.")


@transaction.atomic
def _restore_rows(archive: zipfile.ZipFile, models: list[Any]) -> None:
    for model in models:
        for field in model._meta.fields:
            field.auto_now_add = False  # or every time would become now
        with archive.open(f"rows/{model._meta.db_table}.jsonl") as lines:
            while batch := [model(**json.loads(line)) for line in islice(lines, ROWS_AT_ONCE)]:
                model.objects.bulk_create(batch)
    with connection.cursor() as cursor:
        for statement in connection.ops.sequence_reset_sql(no_style(), models):
            cursor.execute(statement)
