"""A build that was started in the browser, as a call to the engine."""

from dataclasses import dataclass, field
from typing import Any

from acrf.engine.options import Options
from submissions.engine.findings import Refusal
from submissions.engine.runs import Job, Progress, Result, Source, StudyFiles


@dataclass(frozen=True)
class Choices:
    """What the options form holds."""

    by: str = Options.by
    study: str = Options.study
    toc: bool = Options.toc
    pattern: str = Options.pattern
    encoding: str = Options.encoding


@dataclass(frozen=True)
class Details:
    """What a build freezes of its study, beside the files."""

    study_otherwise: str = ""  # the study's name
    corrections: dict[str, Any] = field(default_factory=dict)


def inputs_of(study: StudyFiles, options: dict[str, Any]) -> tuple[Source, Options]:
    """The CRF to bookmark, and all else that the engine is given."""
    choices = Choices(**options)
    details = Details(**study.details)
    annotated = study.one("acrf")
    blank = study.one("acrf-blank")
    crf = annotated or blank
    if crf is None:
        raise Refusal("acrf.absent", "The study has no annotated CRF.", remedy="Upload it on the study's overview.")
    return crf, Options(
        matrix=study.one("acrf-matrix"),
        bookmarks=study.one("acrf-bookmarks"),
        blank=blank if annotated else None,
        define=study.one("sdtm-define"),
        tv=next((source for source in study.all("dataset") if source.dataset == "TV"), None),
        by=choices.by,
        study=choices.study,
        toc=choices.toc,
        pattern=choices.pattern,
        encoding=choices.encoding,
        study_otherwise=details.study_otherwise,
        corrections=details.corrections,
    )


def run(job: Job, progress: Progress) -> Result:
    from acrf.engine.build import build_acrf

    crf, options = inputs_of(job.studies[0], job.options)
    return build_acrf(crf, job.out, options, progress)
