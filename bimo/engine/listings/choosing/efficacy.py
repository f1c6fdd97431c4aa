"""Which datasets may be titled efficacy."""

import re
from fnmatch import fnmatchcase

from bimo.engine.spec.rules import shipped
from bimo.engine.spec.sheets import SpecRow
from bimo.engine.study.model import Study
from submissions.engine.findings import Refusal
from submissions.formats.conditions.selection import select


def endpoints_in(dataset: str, study: Study) -> list[SpecRow]:
    return [row for row in study.spec["Endpoints"] if row["Dataset"].upper().split(".")[-1] == dataset]


def is_efficacy(dataset: str, study: Study) -> bool:
    """On evidence only: ADTTE of Overall Survival is, and ADTTE that also has Time to First Rash is not."""
    evidence = shipped("listings.toml")["efficacy"]
    if endpoints_in(dataset, study) or any(fnmatchcase(dataset, pattern) for pattern in evidence["datasets"]):
        return True
    try:
        found = study.data[dataset].dataset
    except Refusal:
        return False  # its listing reports the fault
    name = next(iter(filter(found.has, ["PARAM", f"{dataset[:2]}TEST"])), "")
    parameters = found.variable(name).text().unique().tolist() if name else []
    if any(re.search(evidence["against"], text, re.I) for text in [found.label, *parameters]):
        return False
    all_are_efficacy = bool(parameters) and all(re.search(evidence["parameters"], text, re.I) for text in parameters)
    return all_are_efficacy or "efficacy" in found.label.lower()


def endpoint_parameters(dataset: str, study: Study) -> str:
    """The condition for the endpoints' parameters at every visit, where the rest of the dataset is safety data."""
    codes: set[str] = set()
    try:
        records = study.data[dataset]
        for row in endpoints_in(dataset, study):
            codes.update(records.variable("PARAMCD").text()[select(records, row["Where"]).mask])
    except Refusal:
        return ""  # the endpoint reports its own fault
    quoted = ", ".join('"{}"'.format(code.replace('"', '""')) for code in sorted(codes))
    return f"PARAMCD in ({quoted})" if codes else ""
