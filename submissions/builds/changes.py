"""What differs between a build and the study as it is now, or the release that the build would replace."""

from collections.abc import Iterator
from typing import Any

from django import forms
from django.core.cache import cache

from submissions.engine.runs import Use
from submissions.frozen import FrozenStudy
from submissions.inputs import freeze, whole_options
from submissions.kinds.declarations import Kind, kinds
from submissions.models import Build, Deliverable


def changes_since(build: Build, deliverable: Deliverable) -> list[str]:
    """Why the build is out of date. Nothing if it is not."""
    if build.is_trial or build.fingerprint == deliverable.fingerprint:
        return []
    key = f"changes-{build.pk}-{build.fingerprint}-{deliverable.fingerprint}"  # the dashboard asks again and again
    changes = cache.get(key)
    if changes is None:
        kind = kinds()[deliverable.kind]
        changes = [
            *_inputs(kind, build.frozen_studies, freeze(deliverable)),
            *_options(kind, build.options, whole_options(deliverable)),
        ]
        cache.set(key, changes)
    return changes or ["An input or an option has changed"]


def files_lost(build: Build) -> list[str]:
    """The submitted files of the current release that this later build lacks."""
    released = build.deliverable.released
    if released is None or released.number >= build.number:
        return []
    if build.status != Build.Status.BUILT or build.is_trial:
        return []
    return sorted(_submitted(released) - _submitted(build))


def changes_from_release(build: Build) -> list[str]:
    """How this later build's inputs differ from the current release's."""
    released = build.deliverable.released
    if released is None or released.number >= build.number:
        return []
    return [*inputs_changed(released, build), *options_changed(released, build)]


def inputs_changed(old: Build, new: Build) -> list[str]:
    return list(_inputs(kinds()[new.deliverable.kind], old.frozen_studies, new.frozen_studies))


def options_changed(old: Build, new: Build) -> list[str]:
    return list(_options(kinds()[new.deliverable.kind], old.options, new.options))


def _submitted(build: Build) -> set[str]:
    return set(build.outputs.filter(use__in=[Use.MAIN, Use.PACKAGE]).values_list("path", flat=True))


def _inputs(kind: Kind, old: list[FrozenStudy], new: list[FrozenStudy]) -> Iterator[str]:
    for before, after in zip(old, new, strict=False):
        study = f"{after.name}: " if len(new) > 1 else ""
        for change in [*_files(before, after), *_details(kind, before.details, after.details)]:
            yield study + change


def _files(old: FrozenStudy, new: FrozenStudy) -> Iterator[str]:
    before = {file.name: file for file in old.files}
    after = {file.name: file for file in new.files}
    for name in sorted(before | after):
        if name not in after:
            yield f"{name} is no longer used"
        elif name not in before:
            yield f"{name} was added"
        elif before[name].sha256 != after[name].sha256:
            yield f"{name} has changed"
        elif before[name].taken_for != after[name].taken_for or before[name].dataset != after[name].dataset:
            yield f"{name} is taken for something else"


def _details(kind: Kind, old: dict[str, Any], new: dict[str, Any]) -> Iterator[str]:
    """A group of details with no label of its own is compared one by one."""
    for name in {**old, **new}:
        before, after = old.get(name), new.get(name)
        if before == after:
            continue
        is_group = isinstance(before or after, dict)
        if is_group and name not in kind.detail_labels:
            yield from _details(kind, before or {}, after or {})
        else:
            yield from _detail(kind.detail_labels.get(name, name), before, after)


def _detail(label: str, before: object, after: object) -> Iterator[str]:
    if isinstance(before, str) and isinstance(after, str):
        yield _from_to(label, before, after)
    elif before or after:
        yield f"{label} changed"


def _options(kind: Kind, old: dict[str, Any], new: dict[str, Any]) -> Iterator[str]:
    for field in kind.options_form():
        unset = field.initial if field.name in kind.later_options else ""
        before, after = old.get(field.name, unset), new.get(field.name, unset)
        if before != after:
            yield _from_to(f"The option “{field.label}”", _as_shown(field.field, before), _as_shown(field.field, after))


def _as_shown(field: forms.Field, value: Any) -> str:
    if isinstance(field, forms.BooleanField):
        return "on" if value else "off"
    return str(dict(getattr(field, "choices", ())).get(value, value))


def _from_to(label: str, before: str, after: str) -> str:
    return f"{label} changed from {_quoted(before)} to {_quoted(after)}"


def _quoted(value: str) -> str:
    return f"“{value}”" if value else "blank"
