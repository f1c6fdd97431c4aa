"""The listings that a study gets with no spec, from the datasets that it has."""

from collections import Counter
from dataclasses import dataclass
from fnmatch import fnmatchcase
from typing import NamedTuple

from bimo.engine.listings.choosing.default_columns import DefaultLayouts
from bimo.engine.listings.choosing.efficacy import endpoint_parameters, endpoints_in, is_efficacy
from bimo.engine.listings.choosing.templates import Template, templates
from bimo.engine.listings.values.collected import IN_ADAM, lacking_in_adam, sdtm_names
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


class _Source(NamedTuple):
    dataset: str
    where: str


_NO_SOURCE = _Source("", "")


def default_listings(study: Study) -> list[Default]:
    """Those of SDTM records that ADaM lacks are among them once the data has been through `link_to_sdtm`."""
    candidates = [(template, _sources(template, study)) for template in templates()]
    topics_with_data = {template.topic for template, sources in candidates if sources}
    layouts = DefaultLayouts(study.data)
    numbers: Counter[str] = Counter()
    defaults = []
    for template, sources in candidates:
        topic = template.topic
        is_topic_covered = topic in topics_with_data or numbers[topic] > 0
        if not sources and template.optional and is_topic_covered:
            continue
        neutral = _neutral_datasets(template, sources, study)
        efficacy_first = sorted(sources, key=lambda source: source.dataset in neutral)
        for source in efficacy_first or [_NO_SOURCE]:
            numbers[topic] += 1
            cells = {
                "Number": f"{topic}.{numbers[topic]}",
                "Title": _title(template, source.dataset, sources, neutral),
                "Population": EVERYONE,
                "Dataset": source.dataset,
                "Where": source.where,
            }
            row = SpecRow(cells | layouts.cells(template, source.dataset))
            defaults.append(Default(topic, template.keywords, list(template.checks), row, source.dataset in neutral))
    return defaults


def _neutral_datasets(template: Template, sources: list[_Source], study: Study) -> list[str]:
    if not template.neutral_title:
        return []
    return [source.dataset for source in sources if not is_efficacy(source.dataset, study)]


def _title(template: Template, dataset: str, sources: list[_Source], neutral: list[str]) -> str:
    title = template.neutral_title if dataset in neutral else template.title
    needs_its_dataset = len(sources) > 1 or neutral
    return f"{title} ({dataset})" if needs_its_dataset else title


def _sources(template: Template, study: Study) -> list[_Source]:
    if template.rule:
        rule = study.rule(template.rule)
        if not rule or rule.note.dataset not in study.data:
            return []
        return [_Source(rule.note.dataset, rule.note.where)]
    if template.rest_of:
        names = sdtm_names(study.data, template.rest_of)
        return [_Source(name, NOT_IN_ADAM) for name in names if lacking_in_adam(study.data, name)]
    return [_Source(name, _where(template, name, study)) for name in _datasets(template, study)]


def _datasets(template: Template, study: Study) -> list[str]:
    found: list[str] = []
    for pattern in template.datasets:
        found += [name for name in _named_by(pattern, study) if _suits(template, name, study)]
        if found and not template.takes_every_dataset:
            break
    return found


def _named_by(pattern: str, study: Study) -> list[str]:
    """The dataset of that name, or else its parts; and those that a * matches."""
    library = study.data.library
    exact = [pattern] if pattern in study.data else library.parts_of(pattern)
    return exact + [name for name in library.names if fnmatchcase(name, pattern) and name != pattern]


def _where(template: Template, name: str, study: Study) -> str:
    return endpoint_parameters(name, study) if template.leaves_to_another_topic(name) else template.where


def _suits(template: Template, name: str, study: Study) -> bool:
    if template.leaves_to_another_topic(name) and not endpoints_in(name, study):
        return False
    try:
        records = study.data[name]
        tested = variables_in(template.where) if template.where else []
        return all(map(records.has, tested)) and any(map(records.dataset.has, template.needs.split("|")))
    except Refusal:
        return True  # a broken dataset keeps its listing, which then reports the fault
