"""A build that was started in the browser, as a call to the engine."""

from datetime import date

from bimo.engine.build import build_bimo
from bimo.engine.options import Options, StudyInput
from submissions.formats.runs import Job, Progress, Result


def run(job: Job, progress: Progress) -> Result:
    studies = [StudyInput(study.files["dataset"], fdf=study.one("fdf"), **study.details) for study in job.studies]
    return build_bimo(studies, job.out, Options(date=date.fromisoformat(job.date), **job.options), progress)
