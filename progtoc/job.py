"""A build that was started in the browser, as a call to the engine."""

from dataclasses import dataclass, field

from progtoc.engine.options import Options
from submissions.engine.runs import Job, Progress, Result


@dataclass(frozen=True)
class Choices:
    """What the options form holds."""

    version: str = Options.version
    table_variable: str = Options.table_variable
    modified: bool = Options.modified
    software: bool = Options.software
    paper: str = Options.paper
    encoding: str = Options.encoding


@dataclass(frozen=True)
class Details:
    """What a build freezes of its study, beside the files."""

    study: str = ""
    sponsor: str = ""
    pairs: dict[str, str] = field(default_factory=dict)
    edits: dict[str, dict[str, str]] = field(default_factory=dict)


def run(job: Job, progress: Progress) -> Result:
    from progtoc.engine.build import build_progtoc

    [study] = job.studies
    choices = Choices(**job.options)
    details = Details(**study.details)
    options = Options(
        logs=study.all("log"),
        macros=study.all("macro"),
        datasets=study.all("dataset"),
        study_id=study.study_id,
        study=details.study,
        sponsor=details.sponsor,
        pairs=details.pairs,
        edits=details.edits,
        version=choices.version,
        table_variable=choices.table_variable,
        modified=choices.modified,
        software=choices.software,
        paper=choices.paper,
        encoding=choices.encoding,
    )
    return build_progtoc(study.all("program"), job.out, options, progress)
