"""A build that was started in the browser, as a call to the engine."""

from dataclasses import dataclass
from datetime import date

from submissions.engine.runs import Job, Progress, Result
from tlf.engine.options import Options


@dataclass(frozen=True)
class Choices:
    """What the options form holds, but for the date, which is the job's."""

    title: str = Options.title
    cover: bool = Options.cover
    page_numbers: bool = Options.page_numbers
    populations: bool = Options.populations
    max_mb: float = Options.max_mb
    paper: str = Options.paper
    encoding: str = Options.encoding
    engine: str = Options.engine


@dataclass(frozen=True)
class Details:
    """What a build freezes of its study, beside the files."""

    study: str = ""


def run(job: Job, progress: Progress) -> Result:
    from tlf.engine.build import build_tlf

    [study] = job.studies
    choices = Choices(**job.options)
    details = Details(**study.details)
    options = Options(
        toc=study.one("tlf-titles"),
        cache=job.cache / "conversions",
        date=date.fromisoformat(job.date),
        study=details.study,
        title=choices.title,
        cover=choices.cover,
        page_numbers=choices.page_numbers,
        populations=choices.populations,
        max_mb=choices.max_mb,
        paper=choices.paper,
        encoding=choices.encoding,
        engine=choices.engine or Options.engine,
    )
    return build_tlf(study.all("tlf-output"), job.out, options, progress)
