"""What a kind of deliverable tells the web application about itself."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Any

from django import forms
from django.db.models import QuerySet

from submissions.frozen import FrozenStudy
from submissions.kinds.packages import kind_module, kind_names
from submissions.kinds.recognition import DATASET, FileUse
from submissions.models import Build, Finding, StoredFile, Study


@dataclass(frozen=True)
class Need:
    label: str
    is_met: bool
    is_required: bool = False
    is_unreadable: bool = False
    if_lacking: str = "not uploaded"


@dataclass(frozen=True)
class ComparePage:
    """A kind's page that compares one of its outputs with another build's. What changed leads to it."""

    output: str  # the file's name
    route: str  # takes a build, and the other as ?with=
    in_words: Callable[[Build, Build], str]  # of the old build and the new; blank if it cannot compare them


@dataclass(frozen=True)
class Chore:
    """Something that awaits a study's regulatory lead, and is about no one build."""

    study: str
    title: str
    detail: str
    url: str
    step: str = ""  # its words as a study's next step, if it should be done before a build


@dataclass(frozen=True)
class Kind:
    key: str
    title: str
    summary: str
    uses: Sequence[FileUse]  # the files that it builds from
    needs: Callable[[Sequence[StoredFile]], list[Need]]
    options_form: type[forms.Form]
    pages: Sequence[tuple[str, str]] = ()  # label and route name of its pages about a study
    panel: str = ""  # a template for a finished build's page
    panel_context: Callable[[Build], dict[str, Any]] = field(default=lambda build: {})
    details: Callable[[Study], dict[str, Any]] = field(default=lambda study: {})  # frozen into a build with the files
    trial_form: type[forms.Form] | None = None
    can_pool: bool = False
    reads: Callable[[StoredFile], bool] = field(default=lambda file: True)  # of the files of its uses
    folder: str = ""  # where its outputs stand in the eCTD, if their own paths do not say; may hold {study}
    prints_folder: bool = False  # its outputs name that folder, by the `study_id` that its job is given
    study_id: Callable[[Study], str] = field(default=lambda study: "")  # where its own files overrule the data's
    detail_labels: Mapping[str, str] = field(default_factory=dict)  # to say which of `details` has changed
    part_options: Sequence[str] = ()  # with any of these set, only part of the deliverable is built
    later_options: Sequence[str] = ()  # that the first release lacked
    # For a finding that counts the pages of an input: how much further on they stand in the main output.
    page_shift: Callable[[Finding], int | None] = field(default=lambda finding: None)
    compare_page: ComparePage | None = None
    # For a kind that is made of the others' releases: all that a build takes, in the place of `details` and `reads`.
    gathers: Callable[[Study], FrozenStudy] | None = None
    # For the dashboard, of the studies that a person leads. It reads no file, and makes no query for each study.
    lead_chores: Callable[[QuerySet[Study]], Iterable[Chore]] = field(default=lambda studies: ())
    # The messages of the errors that a build would find in the lead's files. It is asked after each change to the
    # inputs, and `Precheck` keeps the answer for `lead_chores`.
    precheck: Callable[[Study], list[str]] | None = None
    review_panel: str = ""  # a template for the review's page, which is given `panel_context` too

    def is_part(self, options: Mapping[str, Any]) -> bool:
        return any(options.get(name) for name in self.part_options)

    def whole(self, options: Mapping[str, Any]) -> dict[str, Any]:
        """The same options, for all of the deliverable."""
        return {**options, **dict.fromkeys(self.part_options, "")}

    def telling(self, options: Mapping[str, Any]) -> dict[str, Any]:
        """Those that a fingerprint holds. A later one that is left as it is puts no older build out of date."""
        fields = self.options_form.base_fields
        left = {name for name in self.later_options if options.get(name) in (None, "", fields[name].initial)}
        return {name: value for name, value in options.items() if name not in left}

    def needs_shown(self, files: Sequence[StoredFile]) -> list[Need]:
        """A need that rests on a broken file gets no tick."""
        by_sound_files = self.needs([file for file in files if not file.problem])
        shown = []
        for need in self.needs(files):
            if need in by_sound_files:
                shown.append(need)
            else:
                shown.append(replace(need, is_unreadable=need.is_met))
        return shown


def are_met(needs: Sequence[Need]) -> bool:
    """Whether those are met without which nothing can be built."""
    return all(need.is_met for need in needs if need.is_required)


@cache
def kinds() -> dict[str, Kind]:
    return {name: kind_module(name, "kind").KIND for name in kind_names()}


@cache
def file_uses() -> dict[str, FileUse]:
    """In the order in which they are tried on an upload."""
    uses = {use.key: use for kind in kinds().values() for use in [DATASET, *kind.uses]}
    return {use.key: use for use in sorted(uses.values(), key=lambda use: use.order)}
