"""A study's overview and details, and the page that makes a study."""

from dataclasses import dataclass
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from submissions import audit
from submissions.checks.applications import application_number
from submissions.corrections.conflicts import Shown, fields_of, overtaken
from submissions.files import choices
from submissions.files.views import file_list
from submissions.inputs import changing, current_files
from submissions.kinds.declarations import Kind, Need, are_met, kinds
from submissions.models import Deliverable, StoredFile, Study
from submissions.permissions import Can, UserRequest, allowed, visible_deliverables
from submissions.studies.creation import create_study
from submissions.studies.dashboard import with_builds


class ApplicationField(forms.CharField):
    """Takes the number as FDA's letters print it, and keeps its digits."""

    def __init__(self, kind: str, label: str, example: str):
        super().__init__(label=label, required=False)
        self.kind, self.example = kind, example

    def to_python(self, value: Any) -> str:
        text = super().to_python(value)
        if not text:
            return ""
        digits = application_number(self.kind, text)
        if digits is None:
            raise forms.ValidationError(f"Give one {self.label}, such as {self.example}.")
        return digits


class StudyForm(forms.ModelForm):
    ind = ApplicationField("IND", "IND number", "123456 or IND 123,456, of at most 6 digits")
    nda = ApplicationField("NDA", "NDA number", "123456 or NDA 123456, of at most 6 digits")
    bla = ApplicationField("BLA", "BLA number", "123456 or BLA 123456, of at most 6 digits")
    supplement = ApplicationField("SUPPNUM", "Supplement number", "12 or S-012")
    under_ind = forms.ChoiceField(
        label="Under IND", required=False, choices=[("", "Not given"), ("Y", "Yes"), ("N", "No")]
    )

    class Meta:
        model = Study
        fields = Study.DETAILS
        help_texts = {"sponsor_count": "Enter 1, unless the study changed hands. A blank stays missing in clinsite."}

    def clean_sponsor_count(self) -> str:
        count: str = self.cleaned_data["sponsor_count"]
        if count and not count.strip("0"):
            raise forms.ValidationError("A study has at least one sponsor. Enter 1 or more, or leave it blank.")
        return count.lstrip("0")


def new_study(request: UserRequest) -> HttpResponse:
    form = StudyForm(request.POST or None)
    if form.is_valid():
        return redirect(create_study(form.save(commit=False), request.user))
    return render(request, "studies/new.html", {"form": form})


@allowed(Can.READ, to_change=Can.LEAD)
def details(request: UserRequest, study: Study) -> HttpResponse:
    if request.method != "POST":
        return _details_page(request, study, StudyForm(instance=study))
    with changing(study):
        study.refresh_from_db()
        retyped = overtaken(request, _details_shown(study), needs_state=False)
        # The form writes into its instance, and the page's heading must keep the saved name.
        form = StudyForm(retyped or request.POST, instance=Study.objects.get(pk=study.pk))
        if retyped is not None or not form.is_valid():
            return _details_page(request, study, form)
        form.instance.save(update_fields=Study.DETAILS)
        differences = audit.differences(form.initial, form.cleaned_data)
        changes = [(str(form[name].label), old, new) for name, old, new in differences]
        audit.record(request.user, study, "Changed the details", study.name, changes)
    messages.success(request, "Details saved.")
    return redirect(study)


def _details_shown(study: Study) -> Shown:
    return Shown(fields_of(StudyForm(instance=study)))


def _details_page(request: HttpRequest, study: Study, form: StudyForm) -> HttpResponse:
    context = {"study": study, "form": form, "state": _details_shown(study).state}
    return render(request, "studies/details.html", context)


@dataclass(frozen=True)
class _Card:
    """A deliverable on its study's overview."""

    deliverable: Deliverable
    kind: Kind
    needs: list[Need]
    is_ready: bool


def _card(deliverable: Deliverable, files: list[StoredFile]) -> _Card:
    kind = kinds()[deliverable.kind]
    needs = kind.needs_shown(files)
    return _Card(deliverable, kind, needs, is_ready=are_met(needs))


@allowed(Can.READ)
def study_page(request: UserRequest, study: Study) -> HttpResponse:
    files = current_files(study)
    deliverables = list(with_builds(visible_deliverables(request.user).filter(studies=study, kind__in=kinds())))
    questions = choices.open_questions(study)
    context: dict[str, Any] = {
        "study": study,
        "cards": [_card(deliverable, files) for deliverable in deliverables if not deliverable.pool_name],
        "questions": questions,
        "can_keep_several": len([question for question in questions if question.in_use]) > 1,
        "question_folders": choices.common_folders(questions),
        "pools": [deliverable for deliverable in deliverables if deliverable.pool_name],
        "has_release": any(
            deliverable.released and not kinds()[deliverable.kind].gathers for deliverable in deliverables
        ),
        "is_busy": any(deliverable.latest and deliverable.latest.is_active for deliverable in deliverables),
    }
    return render(request, "studies/study.html", context | file_list(request, files))
