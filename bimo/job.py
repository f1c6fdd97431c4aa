"""A build that was started in the browser, as a call to the engine."""

from datetime import date

from bimo.engine.build import build_bimo
from bimo.engine.options import Options, StudyInput
from submissions.engine.findings import Refusal
from submissions.engine.runs import Job, Progress, Result, Source

OWN_LAYOUT = "file"
TRIAL_SITES = 3


def run(job: Job, progress: Progress) -> Result:
    def first(taken_for: str) -> Source | None:
        return next(filter(None, (study.one(taken_for) for study in job.studies)), None)

    options = job.options | {"date": date.fromisoformat(job.date), "guide": first("bimo-guide")}
    if options["layout"] == OWN_LAYOUT:
        options["layout"] = first("bimo-layout")
        if options["layout"] is None:
            raise Refusal(
                "layout.absent",
                "The options ask for the study's own layout, and it has none.",
                remedy="Upload a layout file, or choose an edition.",
            )
    if "sites" in options:
        options |= {"sites": options["sites"].replace(",", " ").split(), "first_sites": TRIAL_SITES, "only": "listings"}
    ready_made = ["bimo-listing"] if options.pop("ready_made") else []
    studies = [
        StudyInput(
            study.all("dataset"),
            study.all("bimo-spec", "bimo-tables"),
            study.one("fdf"),
            study.all(*ready_made),
            **study.details,
        )
        for study in job.studies
    ]
    return build_bimo(studies, job.out, Options(**options), progress)
