"""A build that was started in the browser, as a call to the engine."""

from progtoc.engine.build import build_progtoc
from progtoc.engine.options import Options
from submissions.engine.runs import Job, Progress, Result


def run(job: Job, progress: Progress) -> Result:
    [study] = job.studies
    options = Options(study.all("log"), study.all("macro"), study.all("dataset"), **study.details, **job.options)
    return build_progtoc(study.all("program"), job.out, options, progress)
