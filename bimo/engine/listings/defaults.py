"""The listings that a study gets with no spec, from the datasets that it has."""

from collections import Counter
from dataclasses import dataclass
from fnmatch import fnmatchcase
from typing import Any

from bimo.engine.records import Records
from bimo.engine.rules import shipped
from bimo.engine.spec import SpecRow
from bimo.engine.study import Study
from submissions.formats.conditions.grammar import variables_in
from submissions.formats.findings import Refusal

EVERYONE = "All subjects"


@dataclass(frozen=True)
class Default:
    topic: str
    keywords: str
    checks: list[str]
    row: SpecRow


def topics() -> dict[str, str]:
    return dict(shipped("listings.toml")["topics"])


def default_listings(study: Study) -> list[Default]:
    templates = shipped("listings.toml")["listing"]
    sources = [_sources(template, study) for template in templates]
    filled = {template["topic"] for template, found in zip(templates, sources, strict=True) if found}
    numbers: Counter[str] = Counter()
    defaults = []
    for template, found in zip(templates, sources, strict=True):
        topic = template["topic"]
        if not found and template.get("optional") and (topic in filled or numbers[topic]):
            continue
        for dataset, where in found or [("", "")]:
            numbers[topic] += 1
            title = f"{template['title']} ({dataset})" if len(found) > 1 else template["title"]
            cells = {
                "Number": f"{topic}.{numbers[topic]}",
                "Title": title,
                "Population": EVERYONE,
                "Dataset": dataset,
                "Where": where,
            }
            defaults.append(
                Default(
                    topic,
                    template["keywords"],
                    template.get("checks", []),
                    SpecRow(cells | _layout(template, dataset, study)),
                )
            )
    return defaults


def _sources(template: dict[str, Any], study: Study) -> list[tuple[str, str]]:
    if "rule" in template:
        rule = study.rule(template["rule"])
        return [(rule.note.dataset, rule.note.where)] if rule and rule.note.dataset in study.data else []
    found: list[str] = []
    for pattern in template["datasets"]:
        names = [pattern] if pattern in study.data else study.data.library.parts_of(pattern)
        names += [name for name in study.data.library.names if fnmatchcase(name, pattern) and name != pattern]
        found += [name for name in names if _suits(template, name, study)]
        if found and not template.get("each"):
            break
    return [(name, template.get("where", "")) for name in found]


def _suits(template: dict[str, Any], name: str, study: Study) -> bool:
    if any(fnmatchcase(name, pattern) for pattern in template.get("not_datasets", [])):
        return False
    try:
        records = study.data[name]
        tested = variables_in(template["where"]) if "where" in template else []
        needed = template.get("needs", "USUBJID").split("|")
        return all(map(records.has, tested)) and any(map(records.dataset.has, needed))
    except Refusal:
        return True  # a broken dataset keeps its listing, which then reports the fault


def _layout(template: dict[str, Any], dataset: str, study: Study) -> dict[str, str]:
    try:
        records = study.data[dataset]
    except Refusal:
        return {}
    wanted = template["columns"]
    columns = {"USUBJID": "Subject"}
    for column in shipped("listings.toml")["columns"][wanted] if isinstance(wanted, str) else wanted:
        names, label = column.split("=")
        if name := _first_with_values(names, records):
            columns.setdefault(name, label)
    sort = (_first_with_values(names, records) for names in template.get("sort", "").split())
    return {
        "Columns": ", ".join(f'{name}="{label}"' for name, label in columns.items()),
        "Sort": " ".join(["USUBJID", *filter(None, sort)]),
    }


def _first_with_values(names: str, records: Records) -> str:
    prefix = records.name.removeprefix("AD")[:2]
    for name in names.replace("--", prefix).split("|"):
        try:
            if records.has(name) and not (len(records) and records.variable(name).missing.all()):
                return name
        except Refusal as refusal:  # a broken SUPP-- must not stop its parent's listing
            records.study.findings.add(refusal.finding)
    return ""
