"""A deliverable that spans several studies."""

from django import forms
from django.contrib.auth.models import User
from django.http import HttpResponse, QueryDict
from django.shortcuts import redirect, render

from submissions import audit
from submissions.inputs import changing
from submissions.kinds.declarations import kinds
from submissions.models import Deliverable, Study
from submissions.permissions import Can, UserRequest, studies_where


class PoolForm(forms.Form):
    name = forms.CharField(max_length=120, help_text="Such as the application's name.")
    kind = forms.ChoiceField(
        label="Deliverable", choices=lambda: {key: kind.title for key, kind in kinds().items() if kind.can_pool}
    )

    def __init__(self, user: User, data: QueryDict | None):
        super().__init__(data)
        self.offered = {str(study.pk): study for study in studies_where(user, Can.PROGRAM)}
        self.fields["studies"] = forms.MultipleChoiceField(
            choices={pk: study.name for pk, study in self.offered.items()},
            widget=forms.CheckboxSelectMultiple,
            help_text="Those in which you are a programmer. Only members of all of them will see the pool.",
        )

    def clean_studies(self) -> list[Study]:
        studies = [study for pk, study in self.offered.items() if pk in self.cleaned_data["studies"]]
        if len(studies) < 2:
            raise forms.ValidationError("Choose at least two studies.")
        return studies


def new_pool(request: UserRequest) -> HttpResponse:
    form = PoolForm(request.user, request.POST or None)
    if not form.is_valid():
        return render(request, "studies/pool.html", {"form": form})
    studies = form.cleaned_data["studies"]
    with changing(*studies):
        pool = Deliverable.objects.create(kind=form.cleaned_data["kind"], pool_name=form.cleaned_data["name"])
        pool.studies.set(studies)
        audit.record(request.user, pool, "Pooled the study", kinds()[pool.kind].title)
    return redirect(pool)
