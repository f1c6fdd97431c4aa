"""A build that was started in the browser, as a call to the engine."""

from typing import Any

from acrf.engine.build import build_acrf
from acrf.engine.options import Options
from submissions.engine.findings import Refusal
from submissions.engine.runs import Job, Progress, Result, Source, StudyFiles


def inputs_of(study: StudyFiles, options: dict[str, Any]) -> tuple[Source, Options]:
    annotated, blank = study.one("acrf"), study.one("acrf-blank")
    crf = annotated or blank
    if crf is None:
        raise Refusal("acrf.absent", "The study has no annotated CRF.", remedy="Upload it on the study's overview.")
    return crf, Options(
        matrix=study.one("acrf-matrix"),
        bookmarks=study.one("acrf-bookmarks"),
        blank=blank if annotated else None,
        define=study.one("sdtm-define"),
        tv=next((each for each in study.all("dataset") if each.dataset == "TV"), None),
        **options,
        **study.details,
    )


def run(job: Job, progress: Progress) -> Result:
    crf, options = inputs_of(job.studies[0], job.options)
    return build_acrf(crf, job.out, options, progress)
