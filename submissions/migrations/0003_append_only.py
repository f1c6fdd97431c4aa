"""The audit trail, releases and a build's outputs take new rows, and no change.

On SQLite, a later migration that alters one of these tables drops its triggers, and must create them again.
"""

from typing import Any

from django.db import migrations

TABLES = ["submissions_auditentry", "submissions_release", "submissions_output"]
REASON = "This table is append-only"


def create(apps: Any, editor: Any) -> None:
    if editor.connection.vendor == "postgresql":
        body = f"BEGIN RAISE integrity_constraint_violation USING MESSAGE = '{REASON}'; END"
        editor.execute(f"CREATE FUNCTION refuse_change() RETURNS trigger LANGUAGE plpgsql AS $${body}$$")
        for table in TABLES:
            editor.execute(
                f"CREATE TRIGGER append_only BEFORE UPDATE OR DELETE OR TRUNCATE ON {table} EXECUTE FUNCTION "
                "refuse_change()"
            )
        return
    for table in TABLES:
        for event in "UPDATE", "DELETE":
            editor.execute(
                f"CREATE TRIGGER {table}_{event} BEFORE {event} ON {table} BEGIN SELECT RAISE(ABORT, '{REASON}'); END"
            )


def drop(apps: Any, editor: Any) -> None:
    if editor.connection.vendor == "postgresql":
        editor.execute("DROP FUNCTION refuse_change CASCADE")
        return
    for table in TABLES:
        for event in "UPDATE", "DELETE":
            editor.execute(f"DROP TRIGGER {table}_{event}")


class Migration(migrations.Migration):
    dependencies = [("submissions", "0002_review_and_access")]
    operations = [migrations.RunPython(create, drop)]
