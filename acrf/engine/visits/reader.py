"""Reading a schedule from whichever kind of file holds it."""

import re

from acrf.engine.visits.als import is_als, read_als
from acrf.engine.visits.matrix import read_matrix
from acrf.engine.visits.odm import read_odm
from acrf.engine.visits.schedule import Schedule
from submissions.engine.findings import Findings, Refusal
from submissions.engine.runs import Source
from submissions.formats.archives import read_bytes
from submissions.formats.spreadsheets.reader import read_sheets
from submissions.formats.xml import head_of


def read_schedule(source: Source, findings: Findings, encoding: str = "") -> Schedule:
    if (head := head_of(read_bytes(source, 8192))) and not re.search(r"<(\w+:)?Workbook\b", head):
        schedule = read_odm(source, findings, encoding)
    else:
        sheets = read_sheets(source, findings, encoding)
        schedule = read_als(sheets, findings) if is_als(sheets) else read_matrix(sheets, findings)
    if schedule is None or not any(entry.visit for entry in schedule.entries):
        remedy = (
            "Give a grid with forms down, visits across and a mark where they meet; a list with the columns Visit "
            "and Form; a Rave ALS; or ODM XML."
        )
        raise Refusal("matrix.unreadable", "No form is marked at any visit.", source.location, remedy)
    return schedule
