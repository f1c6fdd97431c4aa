"""The released deliverables' share of a package.

Every member of a study sees its package, so a pool's release, which only some of them may see, is never part of it.
"""

import posixpath
from collections import defaultdict

from ectd.engine.options import warning_key
from ectd.plan import Entry, Gap, Plan
from submissions.builds.study_folder import folder_when_built
from submissions.engine.findings import Finding, Severity
from submissions.engine.runs import Use
from submissions.frozen import RELEASED, FrozenFile
from submissions.kinds.declarations import Kind, kinds
from submissions.models import Build, Deliverable


def add_releases(plan: Plan, deliverables: list[Deliverable]) -> None:
    for deliverable in deliverables:
        kind = kinds()[deliverable.kind]
        build = deliverable.released
        url = deliverable.get_absolute_url()
        if build is None:
            message = f"{kind.title} has no release, so no build of it is in the package."
            finding = Finding("ectd.not-released", Severity.WARNING, message, remedy="Build it and have it approved.")
            plan.gaps.append(Gap(finding, url))
            continue
        if build.fingerprint != deliverable.fingerprint:
            message = f"The release of {kind.title}, build {build.number}, is out of date."
            finding = Finding("ectd.out-of-date", Severity.WARNING, message, remedy="Build and release it again.")
            plan.gaps.append(Gap(finding, url))
        plan.releases[f"The release of {kind.title}"] = f"build {build.number}"
        if kind.prints_folder:
            plan.printed_folders[kind.title] = folder_when_built(build, plan.study)
        plan.entries |= released_entries(build, kind)


def released_entries(build: Build, kind: Kind) -> dict[str, Entry]:
    release = f"{kind.title}, build {build.number}"
    accepted: dict[str, dict[str, str]] = defaultdict(dict)
    for warning in build.findings.filter(severity=Severity.WARNING):
        accepted[warning.plain.location.file][warning_key(warning.plain)] = release
    entries = {}
    for output in build.outputs.filter(use__in=[Use.MAIN, Use.PACKAGE]):
        file = FrozenFile(
            id=output.pk,
            name=f"{kind.title}: {output.path}",
            folder="",
            version=build.number,
            sha256=output.sha256,
            taken_for=RELEASED,
            dataset="",
            modified=None,
        )
        entry = Entry(file, output.size, output.title, release=release, accepted=accepted[output.path])
        entries[posixpath.join(kind.folder, output.path)] = entry
    return entries
