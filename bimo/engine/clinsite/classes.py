"""Which of the study's words went to which class, and how often."""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from bimo.engine.clinsite.section import Section
from bimo.engine.fdf.sites import classed_amounts
from bimo.engine.study.deviations import gradings_of
from bimo.engine.study.disposition import disposition_events
from bimo.engine.study.periods import END_OF_TREATMENT, adsl_variables
from bimo.engine.study.phrases import ArmClass, arm_class
from bimo.engine.study.statuses import is_discontinued, is_known_otherwise
from submissions.engine.text import natural

HEADINGS = ["STUDYID", "Subject Matter", "Source", "Value", "Class", "Count"]
Counts = Counter[tuple[str, str]]  # by value and class


class Classed(NamedTuple):
    study: str
    matter: str
    source: str
    value: str
    meaning: str
    times: int


class _Source(NamedTuple):
    matter: str
    name: str
    counts: Counts


def classes_of(section: Section) -> list[Classed]:
    sources = [*_grades(section), *_amounts(section), *_arms(section), *_statuses(section), *_dispositions(section)]
    classed = []
    for source in sources:
        rows = [
            Classed(section.study.id, source.matter, source.name, value, meaning, times)
            for (value, meaning), times in source.counts.items()
        ]
        classed += sorted(rows, key=lambda row: (row.meaning, natural(row.value)))
    return classed


def _grades(section: Section) -> Iterator[_Source]:
    """The classes that the default rules count by; a spec's own rule speaks for itself."""
    tallies = [section.tallies[name] for name in ("IMPDEV", "NOIMPDEV") if name in section.tallies]
    deviations = next((tally.records for tally in tallies if tally.rule.is_default), None)
    if deviations is None:
        return
    is_safety = section.study.of_subjects("SAFPOP", deviations, False)
    for grading in gradings_of(deviations):
        counts = Counter(zip(grading.written[is_safety].tolist(), grading.classes[is_safety].tolist(), strict=True))
        yield _Source("Deviations of safety subjects", f"{deviations.name}.{grading.name}", counts)


def _amounts(section: Section) -> Iterator[_Source]:
    yield _Source("Amounts disclosed", "FDF", classed_amounts(section.sites.values()))


def _arms(section: Section) -> Iterator[_Source]:
    study, rule = section.study, section.study.rule("ARM")
    counts: Counts = Counter()
    for arm, has_arm in zip(study.subjects["ARM"].tolist(), study.subjects["has_arm"].tolist(), strict=True):
        is_screen_failure = arm_class(arm) == ArmClass.ARM and not has_arm
        counts[arm, ArmClass.SCREENED.value if is_screen_failure else arm_class(arm).value] += 1
    yield _Source("Arms of all subjects", rule.text if rule else "ARM", counts)


def _statuses(section: Section) -> Iterator[_Source]:
    study = section.study
    for variable, pattern in ("DISCSTUD", "EOSSTT"), ("DISCTRT", END_OF_TREATMENT):
        tally = section.tallies.get(variable)
        for name in adsl_variables(study.data, pattern):
            if tally and tally.rule.is_default and name in tally.rule.text:
                written = tally.records.text_of(name)[study.of_subjects("SAFPOP", tally.records, False)]
                times = Counter(written.tolist())
                counts = Counter({(status, _class_of_status(name, status)): times[status] for status in times})
                yield _Source("Statuses of safety subjects", f"ADSL.{name}", counts)


def _class_of_status(variable: str, status: str) -> str:
    if is_discontinued(variable, status):
        return "Discontinued"
    return "Not discontinued" if is_known_otherwise(status) else "Unknown"


def _dispositions(section: Section) -> Iterator[_Source]:
    tallies = [section.tallies[name] for name in ("DISCSTUD", "DISCTRT") if name in section.tallies]
    if ds := next((tally.records for tally in tallies if tally.rule.is_assumed), None):
        events = disposition_events(ds)
        terms = ds.text_of("DSDECOD", "DSTERM")[events.index]
        yield _Source("Disposition events", "DS.DSDECOD", Counter(zip(terms, events["outcome"], strict=True)))
