"""A build that was started in the browser, as a call to the engine."""

from datetime import date

from submissions.engine.runs import Job, Progress, Result
from tlf.engine.build import build_tlf
from tlf.engine.options import Options


def run(job: Job, progress: Progress) -> Result:
    [study] = job.studies
    options = Options(
        study.one("tlf-titles"),
        cache=job.cache / "conversions",
        date=date.fromisoformat(job.date),
        **study.details,
        **job.options,
    )
    return build_tlf(study.all("tlf-output"), job.out, options, progress)
