"""The listings that a study gets with no spec, from the datasets that it has."""

from collections import Counter
from dataclasses import dataclass
from fnmatch import fnmatchcase
from typing import Any

from bimo.engine.listings.choosing.default_columns import default_layout
from bimo.engine.listings.choosing.efficacy import endpoint_parameters, endpoints_in, is_efficacy
from bimo.engine.listings.values.collected import IN_ADAM, lacking_in_adam, link_to_sdtm, sdtm_names
from bimo.engine.spec.rules import shipped
from bimo.engine.spec.sheets import SpecRow
from bimo.engine.study.model import Study
from submissions.engine.findings import Refusal
from submissions.formats.conditions.grammar import variables_in

EVERYONE = "All subjects"
NOT_IN_ADAM = f'{IN_ADAM}="N"'


@dataclass(frozen=True)
class Default:
    topic: str
    keywords: str
    checks: list[str]
    row: SpecRow
    is_neutral: bool = False  # it stands under efficacy, with no evidence that it is that


def topics() -> dict[str, str]:
    return dict(shipped("listings.toml")["topics"])


def default_listings(study: Study) -> list[Default]:
    link_to_sdtm(study.data)
    templates = shipped("listings.toml")["listing"]
    sources = [_sources(template, study) for template in templates]
    filled = {template["topic"] for template, found in zip(templates, sources, strict=True) if found}
    numbers: Counter[str] = Counter()
    defaults = []
    for template, found in zip(templates, sources, strict=True):
        topic = template["topic"]
        if not found and template.get("optional") and (topic in filled or numbers[topic]):
            continue
        neutral = [dataset for dataset, _ in found if "neutral_title" in template and not is_efficacy(dataset, study)]
        for dataset, where in sorted(found, key=lambda source: source[0] in neutral) or [("", "")]:
            numbers[topic] += 1
            title = template["neutral_title" if dataset in neutral else "title"]
            cells = {
                "Number": f"{topic}.{numbers[topic]}",
                "Title": f"{title} ({dataset})" if len(found) > 1 or neutral else title,
                "Population": EVERYONE,
                "Dataset": dataset,
                "Where": where,
            }
            row = SpecRow(cells | _layout(template, dataset, study))
            defaults.append(Default(topic, template["keywords"], template.get("checks", []), row, dataset in neutral))
    return defaults


def _sources(template: dict[str, Any], study: Study) -> list[tuple[str, str]]:
    if "rule" in template:
        rule = study.rule(template["rule"])
        return [(rule.note.dataset, rule.note.where)] if rule and rule.note.dataset in study.data else []
    if "rest_of" in template:
        names = sdtm_names(study.data, template["rest_of"])
        return [(name, NOT_IN_ADAM) for name in names if lacking_in_adam(study.data, name)]
    found: list[str] = []
    for pattern in template["datasets"]:
        names = [pattern] if pattern in study.data else study.data.library.parts_of(pattern)
        names += [name for name in study.data.library.names if fnmatchcase(name, pattern) and name != pattern]
        found += [name for name in names if _suits(template, name, study)]
        if found and not template.get("each"):
            break
    return [(name, _where(template, name, study)) for name in found]


def _is_of_another_topic(template: dict[str, Any], name: str) -> bool:
    return any(fnmatchcase(name, pattern) for pattern in template.get("not_datasets", []))


def _where(template: dict[str, Any], name: str, study: Study) -> str:
    return endpoint_parameters(name, study) if _is_of_another_topic(template, name) else template.get("where", "")


def _suits(template: dict[str, Any], name: str, study: Study) -> bool:
    if _is_of_another_topic(template, name) and not endpoints_in(name, study):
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
    return default_layout(template, records)
