"""How a row of the spec is known, and storing a change to one."""

import hashlib
import json

from django.contrib.auth.models import User

from bimo import uses
from bimo.engine.spec.sheets import SHEETS, SpecRow
from submissions import audit
from submissions.files.intake import save_edited
from submissions.models import Study

NEW = "new"  # in the place of a digest, for a row that is being added


def digest(row: SpecRow, sheet: str) -> str:
    """A row is known by its content, so that an edit cannot land on a row that someone else has changed."""
    return hashlib.sha256(json.dumps([row[column] for column in SHEETS[sheet]]).encode()).hexdigest()[:16]


def name_of(row: SpecRow, sheet: str) -> str:
    """A row goes by its first cell."""
    return row[SHEETS[sheet][0]]


def store_spec(study: Study, user: User, workbook: bytes, sheet: str, old: SpecRow | None, new: SpecRow | None) -> None:
    save_edited(study, user, uses.SPEC.key, "bimo-spec.xlsx", workbook)
    name = name_of(new or old or SpecRow({}), sheet)
    changes = audit.differences(old.cells if old else {}, new.cells if new else {})
    audit.record(user, study, "Edited the BIMO spec", f"{sheet}: {name}", changes)
