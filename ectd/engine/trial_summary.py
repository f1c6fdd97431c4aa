"""The simplified ts.xpt, for a study that has no Trial Summary of its own."""

from datetime import datetime
from pathlib import Path

import pandas as pd

from ectd.engine.options import NO_START_DATE, Options
from submissions.engine.findings import Location, Refusal
from submissions.formats.datasets.model import Dataset, Type, Variable
from submissions.formats.datasets.xport import write_xport

LABELS = {
    "STUDYID": "Study Identifier",
    "TSPARMCD": "Trial Summary Parameter Short Name",
    "TSVAL": "Parameter Value",
    "TSVALNF": "Parameter Null Flavor",
}


def write_simplified(path: Path, options: Options) -> None:
    if not options.study_id:
        message = "The simplified TS needs the study's id, and the datasets give none, or several."
        raise Refusal("ectd.no-study-id", message, Location(path.name), "Give DM or ADSL one value of STUDYID.")
    has_date = options.start != NO_START_DATE
    row = {
        "STUDYID": options.study_id,
        "TSPARMCD": "SSTDTC",
        "TSVAL": options.start if has_date else "",
        "TSVALNF": "" if has_date else NO_START_DATE,
    }
    variables = [
        Variable(name, LABELS[name], Type.TEXT, pd.Series([value], dtype="str")) for name, value in row.items()
    ]
    write_xport(Dataset.of(variables, "", "TS", "Trial Summary"), path, datetime.fromisoformat(options.date))
