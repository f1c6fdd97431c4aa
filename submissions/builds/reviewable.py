"""Whether a build is fit to be sent for review."""

from submissions.engine.findings import counted
from submissions.kinds.declarations import kinds
from submissions.models import Build


def why_not_reviewable(build: Build) -> str:
    """Blank if it is fit."""
    released = build.deliverable.released
    is_part = kinds()[build.deliverable.kind].is_part(build.options)
    if build.status != Build.Status.BUILT or build.is_trial or is_part:
        return "Only a finished, full build can be released."
    if build.errors:
        return f"It has {counted(build.errors, 'error')}. Mend them and build again."
    if released and released.number >= build.number:
        return f"Build {released.number} is already released."
    return ""
