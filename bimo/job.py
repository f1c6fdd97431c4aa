"""A build that was started in the browser, as a call to the engine."""

from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any

from bimo.engine.options import Options, StudyInput
from submissions.engine.findings import Refusal
from submissions.engine.runs import File, Job, Progress, Result, Source, StudyFiles

OWN_LAYOUT = "file"
TRIAL_SITES = 3


@dataclass(frozen=True)
class Choices:
    """What the options form and the trial form hold."""

    layout: str  # an edition, or OWN_LAYOUT
    ready_made: bool  # whether uploaded listings are bundled
    only: str = Options.only
    screen_failures: str = Options.screen_failures
    option: str = Options.option
    file_pattern: str = Options.file_pattern
    per_site: bool = Options.per_site
    date: str = ""  # the engine is given the job's, which is this or else the day of the build
    max_mb: float = Options.max_mb
    paper: str = Options.paper
    encoding: str = Options.encoding
    sites: str | None = None  # of a trial, as they were typed. Blank for the first few, and None if it is no trial


@dataclass(frozen=True)
class Details:
    """What a build freezes of each study, beside the files."""

    name: str = ""
    details: dict[str, str] = field(default_factory=dict)  # a variable of clinsite, such as IND: its value
    fdf_columns: dict[str, str] = field(default_factory=dict)
    corrections: list[dict[str, Any]] = field(default_factory=list)


def run(job: Job, progress: Progress) -> Result:
    from bimo.engine.build import build_bimo

    choices = Choices(**job.options)
    options = _options(job, choices)
    studies = [_study_input(study, choices) for study in job.studies]
    return build_bimo(studies, job.out, options, progress)


def _options(job: Job, choices: Choices) -> Options:
    options = Options(
        layout=_layout(job, choices),
        only=choices.only,
        screen_failures=choices.screen_failures,
        option=choices.option,
        max_mb=choices.max_mb,
        per_site=choices.per_site,
        file_pattern=choices.file_pattern,
        guide=_first_file(job, "bimo-guide"),
        paper=choices.paper,
        encoding=choices.encoding,
        date=date.fromisoformat(job.date),
        cache=job.cache / "conversions",
    )
    if choices.sites is None:
        return options
    sites = choices.sites.replace(",", " ").split()
    return replace(options, only="listings", sites=sites, first_sites=TRIAL_SITES)


def _layout(job: Job, choices: Choices) -> File:
    if choices.layout != OWN_LAYOUT:
        return choices.layout
    uploaded = _first_file(job, "bimo-layout")
    if uploaded is None:
        raise Refusal(
            "layout.absent",
            "The options ask for the study's own layout, and it has none.",
            remedy="Upload a layout file, or choose an edition.",
        )
    return uploaded


def _first_file(job: Job, taken_for: str) -> Source | None:
    """A pool takes it from the first of its studies that has one."""
    for study in job.studies:
        if source := study.one(taken_for):
            return source
    return None


def _study_input(study: StudyFiles, choices: Choices) -> StudyInput:
    frozen = Details(**study.details)
    return StudyInput(
        data=study.all("dataset"),
        spec=study.all("bimo-spec", "bimo-tables"),
        fdf=study.one("fdf"),
        listing_files=study.all("bimo-listing") if choices.ready_made else [],
        name=frozen.name,
        details=frozen.details,
        fdf_columns=frozen.fdf_columns,
        corrections=frozen.corrections,
    )
