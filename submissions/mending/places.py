"""What a place is, and the places that every kind has. A kind adds its own as `PLACES` in its `places` module."""

import re
from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass

from django.urls import reverse

from submissions.engine.findings import Severity
from submissions.files.intake import owner_of
from submissions.kinds.declarations import file_uses, kinds
from submissions.kinds.recognition import DATASET
from submissions.mending.scene import Spot
from submissions.models import Build, Deliverable, StoredFile
from submissions.permissions import Can
from submissions.reviews.steps import why_not_explainable

MOST_SUBJECTS = 60  # in one address
BETWEEN_NAMES = re.compile(r"[\s(),;:“”]+")


@dataclass(frozen=True)
class Link:
    action: str
    url: str
    can: Can  # what it takes to do it
    is_of_deliverable: bool = False  # so that, in a pool, it takes that in every study


# Takes what follows the colon in remedies.toml. Gives no link where the finding does not have such a place.
Place = Callable[[Spot, str], list[Link]]


def address(spot: Spot, route: str, anchor: str = "", **query: str | int) -> str:
    """Of a page about the study."""
    return reverse(route, args=[spot.study.pk], query=query or None, fragment=anchor or None)


def page(action: str, route: str, can: Can = Can.PROGRAM, anchor: str = "", **query: str) -> Place:
    """A place that is the same for every finding."""
    return lambda spot, _: [Link(action, address(spot, route, anchor, **query), can)]


def files_named(spot: Spot) -> list[StoredFile]:
    """As they were read: the finding's own, and those in its items."""
    known = spot.files.as_read
    names = [spot.finding.location.file]
    for item in spot.finding.items:
        names += [item, item.partition(" (")[0], item.partition(": ")[0], *BETWEEN_NAMES.split(item)]
    return [known[name] for name in dict.fromkeys(names) if name in known]


def replacing(spot: Spot, read: StoredFile) -> Link:
    now = spot.files.in_place_of(read)
    if now is None:
        return Link(f"Upload {read.name} again", address(spot, "study", "upload"), owner_of(read))
    if now != read:
        return Link(f"See {now.name}, changed since", now.get_absolute_url(), Can.READ)
    return Link(f"Replace {now.name}", now.get_absolute_url(), owner_of(now))


def opening(deliverable: Deliverable) -> Link:
    return Link(f"Open {kinds()[deliverable.kind].title}", deliverable.get_absolute_url(), Can.PROGRAM)


def _file(spot: Spot, _: str) -> list[Link]:
    return [replacing(spot, spot.file_as_read)] if spot.file_as_read else []


def _files(spot: Spot, _: str) -> list[Link]:
    return [replacing(spot, file) for file in files_named(spot)]


def _change(spot: Spot, _: str) -> list[Link]:
    """For what a file is taken for, or to take it out."""
    in_use = (spot.files.in_use[file.name] for file in files_named(spot) if file.name in spot.files.in_use)
    return [Link(f"Change or remove {file.name}", file.get_absolute_url(), owner_of(file)) for file in in_use]


def _file_of_use(spot: Spot, use: str) -> list[Link]:
    return [replacing(spot, file) for file in spot.files.as_read.values() if file.taken_for == use]


def _upload(spot: Spot, key: str) -> list[Link]:
    url = address(spot, "study", "upload")
    if not key:
        return [Link("Upload files", url, Can.UPLOAD)]
    use = file_uses()[key]
    label = use.label[0].lower() + use.label[1:] if use.label[1].islower() else use.label  # an acronym stays
    return [Link(f"Upload the {label}", url, use.owner)]


def _dataset(spot: Spot, _: str) -> list[Link]:
    return _records(spot) or _in_viewer(spot, [])


def _subjects(spot: Spot, _: str) -> list[Link]:
    """For a finding whose items are such as "01-701-1015", or "01-701-1015 (AESEQ 2)"."""
    subjects = dict.fromkeys(item.partition(" (")[0] for item in spot.finding.items)
    return _records(spot) or _in_viewer(spot, list(subjects))


def _records(spot: Spot) -> list[Link]:
    """Those that a build's finding means, in the versions that it read: a later one may number them otherwise."""
    variable = spot.finding.location.variable
    links = []
    for name, count in Counter(record.file for record in spot.finding.records).items():
        file = spot.files.as_read.get(name)
        if file and spot.pk:
            which = "this record" if count == 1 else f"these {count:,} records"
            version = "" if spot.files.in_use.get(name) == file else ", as it was"
            url = reverse("dataset", args=[file.pk], query={"finding": spot.pk, **_showing(variable)})
            links.append(Link(f"See {which} in {file.dataset or name}{version}", url, Can.READ))
    return links


def _showing(variable: str) -> dict[str, str]:
    return {"variable": variable, "first": variable} if variable else {}


def _in_viewer(spot: Spot, subjects: list[str]) -> list[Link]:
    file = spot.file_now
    if file is None or file.taken_for != DATASET.key:
        return []
    name, variable = file.dataset or file.name, spot.finding.location.variable
    query = _showing(variable)
    action = f"See {variable} in {name}" if variable else f"See {name}"
    if subjects:
        quoted = ('"' + subject.replace('"', '""') + '"' for subject in subjects[:MOST_SUBJECTS])
        query["where"] = f"USUBJID in ({', '.join(quoted)})"
        action = f"See all records of {_which(subjects)} in {name}"
    return [Link(action, reverse("dataset", args=[file.pk], query=query or None), Can.READ)]


def _which(subjects: list[str]) -> str:
    if len(subjects) > MOST_SUBJECTS:
        return f"the first {MOST_SUBJECTS} subjects"
    return "this subject" if len(subjects) == 1 else "these subjects"


def _option(spot: Spot, name: str) -> list[Link]:
    field = kinds()[spot.scene.kind].options_form.base_fields.get(name)
    if field is None:
        return []
    url = spot.scene.deliverables[spot.scene.kind].get_absolute_url()
    return [Link("Change the option", f"{url}#id_{name}", Can.PROGRAM, is_of_deliverable=True)]


def _build(spot: Spot, _: str) -> list[Link]:
    url = spot.scene.deliverables[spot.scene.kind].get_absolute_url()
    return [Link("Start another build", url, Can.PROGRAM, is_of_deliverable=True)]


def _explain(spot: Spot, _: str) -> list[Link]:
    build = spot.scene.build
    if build is None or spot.finding.severity != Severity.WARNING or why_not_explainable(build):
        return []
    anchor = f"warning-{spot.pk}"
    if build.review == Build.Review.IN_REVIEW and spot.scene.user in spot.scene.who_can(Can.REVIEW, None):
        url = reverse("review", args=[build.pk], fragment=anchor)
        return [Link("Accept it with a reason", url, Can.REVIEW, is_of_deliverable=True)]
    url = reverse("explain", args=[build.pk], fragment=anchor)
    return [Link("Give a reason", url, Can.PROGRAM, is_of_deliverable=True)]


PLACES: Mapping[str, Place] = {
    "file": _file,
    "files": _files,
    "change": _change,
    "file-of-use": _file_of_use,
    "upload": _upload,
    "overview": page("See the study's files", "study", Can.READ, "files"),
    "choice": page("Choose among the files", "study", Can.UPLOAD, "questions"),
    "dataset": _dataset,
    "subjects": _subjects,
    "option": _option,
    "build": _build,
    "explain": _explain,
}
