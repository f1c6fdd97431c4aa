"""A default listing's Columns and Sort, in the spec's own words, from the variables that its dataset has."""

import re
from fnmatch import fnmatchcase
from typing import Any

from bimo.engine.listings.choosing.columns import OR_ELSE, TOGETHER
from bimo.engine.listings.values.texts import Names
from bimo.engine.listings.values.worked_out import DIFFERENCE, WORKED_OUT
from bimo.engine.spec.rules import shipped
from bimo.engine.study.records import SUBJECTS, Records
from submissions.engine.findings import Refusal
from submissions.engine.text import natural
from submissions.formats.datasets.model import Type

OTHER_POPULATIONS = "other populations"


def default_layout(template: dict[str, Any], records: Records) -> dict[str, str]:
    names, settings = Names(records), shipped("listings.toml")
    wanted = template["columns"]
    columns = {"USUBJID": "Subject"}
    for column in settings["columns"][wanted] if isinstance(wanted, str) else wanted:
        if column == OTHER_POPULATIONS:
            columns |= {flag: label for flag, label in _population_flags(names).items() if flag not in columns}
            continue
        pattern, label = column.format(**settings["phrases"]).split("=")
        expression = _expression(pattern, names)
        if expression not in ("", DIFFERENCE):
            columns.setdefault(expression, label)
    has_several_for_a_subject = records.name not in (SUBJECTS, "ADSL", "DM")
    if has_several_for_a_subject and not any(DIFFERENCE in expression for expression in columns):
        columns[DIFFERENCE] = "Told Apart By"
    sort = (_expression(pattern, names) for pattern in template.get("sort", "").format(**settings["phrases"]).split())
    return {
        "Columns": ", ".join(f'{expression}="{label}"' for expression, label in columns.items()),
        "Sort": " ".join(["USUBJID", *filter(None, sort)]),
    }


def _population_flags(names: Names) -> dict[str, str]:
    """ADSL's, each with its heading. Takes PKFL, and any flag labelled `Evaluable Population`. Leaves DTHFL."""
    evidence, study = shipped("listings.toml")["populations"], names.records.study
    if "ADSL" not in study:
        return {}
    adsl, flags = study["ADSL"].dataset, {}
    for name in adsl.types:
        label = adsl.labels.get(name, "")
        is_population = re.fullmatch(evidence["names"], name) or re.search(evidence["labels"], label, re.I)
        if is_population and name.endswith("FL") and _has_values(name, names):
            flags[name] = re.sub(r"(?i)( population)?( flag)?$", "", label).replace('"', "'") or name
    return flags


def _expression(pattern: str, names: Names) -> str:
    """Of alternatives with |, the first that has a source."""
    for alternative in pattern.split("|"):
        if parts := [found for part in alternative.split(TOGETHER) for found in _parts(part, names)]:
            return TOGETHER.join(parts)
    return ""


def _parts(pattern: str, names: Names) -> list[str]:
    if "*" in pattern:  # one part for each drug; AERELN is only AEREL as a number
        matching = sorted((name for name in names.of_record if fnmatchcase(name, pattern)), key=natural)
        return [name for name in matching if _has_values(name, names) and not _is_code(name, names)]
    sources = []
    for name in pattern.split(OR_ELSE):
        if name in WORKED_OUT:
            needs = WORKED_OUT[name].needs
            if not needs or any(_has_values(needed, names) for needed in names.present(*needs)):
                sources.append(name)
        else:
            sources += [found for found in names.present(name) if _has_values(found, names)]
    return [OR_ELSE.join(sources)] if sources else []


def _is_code(name: str, names: Names) -> bool:
    return name.endswith("N") and names.records.variable(name).type == Type.NUMBER


def _has_values(name: str, names: Names) -> bool:
    records = names.records
    try:
        return not len(records) or not records.variable(name).missing.all()
    except Refusal as refusal:  # a broken SUPP-- must not stop its parent's listing
        records.study.findings.add(refusal.finding)
        return False
