"""What a build is called, on pages and in the audit trail."""

from submissions.kinds.packages import kind_title
from submissions.models import Build


def name_of(build: Build) -> str:
    noun = "trial" if build.is_trial else "build"
    return f"{kind_title(build.deliverable.kind)}, {noun} {build.number}"
