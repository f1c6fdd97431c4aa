"""The contracted entities: the one sheet of the spec that a regulatory lead may edit too."""

from dataclasses import dataclass

from django import forms
from django.contrib import messages
from django.http import HttpResponse, QueryDict
from django.shortcuts import redirect

from bimo import uses
from bimo.engine.spec.sheets import SHEETS, SpecRow
from bimo.study_now import StudyNow
from bimo.workspace import study_now
from submissions import audit
from submissions.corrections.conflicts import Shown, fields_of, overtaken
from submissions.corrections.editing import editing
from submissions.engine.findings import Findings
from submissions.files.intake import save_edited
from submissions.kinds.study_pages import kind_page, needs_inputs
from submissions.models import Study
from submissions.permissions import Can, UserRequest, allowed

SHEET = "Entities"
Entity = dict[str, str]  # by the sheet's columns
HELP = {
    "Entity": "Its name, such as a contract research organization's or a laboratory's.",
    "Duties Transferred": "The sponsor's obligations that it took over, or None.",
    "Records Location": "Where its records can be inspected.",
}


class EntityForm(forms.Form):
    def __init__(self, entity: Entity, place: int, data: QueryDict | None):
        super().__init__(data, initial=entity, prefix=f"entity{place}")
        for column in SHEETS[SHEET]:
            self.fields[column] = forms.CharField(
                label=column,
                required=False,
                max_length=30_000,
                help_text="" if entity else HELP.get(column, ""),
                widget=forms.Textarea({"rows": 2}),
            )
        if entity:
            self.fields["remove"] = forms.BooleanField(label="Remove this entity", required=False)

    def add_prefix(self, field_name: str) -> str:
        return super().add_prefix(field_name.lower().replace(" ", "_"))

    def clean(self) -> None:
        if self.entity() and not self.entity()["Entity"]:
            self.add_error("Entity", "Give the entity's name.")

    def entity(self) -> Entity:
        """Empty if it is removed or left blank."""
        cells = {column: self.cleaned_data.get(column, "").replace("\r\n", "\n") for column in SHEETS[SHEET]}
        return cells if any(cells.values()) and not self.cleaned_data.get("remove") else {}


@dataclass(frozen=True)
class Stored:
    entities: list[Entity]
    cautions: list[str]  # what saving would leave out of the uploaded spec

    def forms(self, data: QueryDict | None = None) -> list[EntityForm]:
        """The last is blank, for an entity to add."""
        return [EntityForm(entity, place, data) for place, entity in enumerate([*self.entities, {}])]

    def shown(self) -> Shown:
        about = [entity["Entity"] for entity in self.entities] + ["The entity to add"]
        return Shown(field for form, name in zip(self.forms(), about, strict=True) for field in fields_of(form, name))


@allowed(Can.READ, to_change=Can.UPLOAD)
@needs_inputs("bimo")
def entities_page(request: UserRequest, study: Study) -> HttpResponse:
    if request.method != "POST":
        return _show(request, study, study_now(study).read(_read_stored))

    def read(study: Study) -> tuple[Stored, list[Entity] | None, bytes]:
        stored = study_now(study).read(_read_stored)
        filled = stored.forms(request.POST)
        if not all(form.is_valid() for form in filled):
            return stored, None, b""
        entities = [form.entity() for form in filled if form.entity()]
        return stored, entities, study_now(study).read(_spec_with, entities)

    with editing(study, read) as (stored, entities, workbook):
        retyped = overtaken(request, stored.shown())
        if retyped is None and entities is not None:
            _save(request, study, stored, entities, workbook)
            return redirect("bimo-entities", study.pk)
    return _show(request, study, stored, retyped or request.POST)


def _save(request: UserRequest, study: Study, stored: Stored, entities: list[Entity], workbook: bytes) -> None:
    if entities == stored.entities:
        messages.info(request, "Nothing was changed.")
    elif stored.cautions and not request.can.get("program"):
        messages.error(request, "Nothing was saved, as part of the spec would be lost. A programmer can mend the spec.")
    else:
        save_edited(study, request.user, uses.SPEC.key, "bimo-spec.xlsx", workbook, acting_as=uses.SPEC.owner)
        changes = audit.differences(_by_cell(stored.entities), _by_cell(entities))
        audit.record(request.user, study, "Edited the contracted entities", changes=changes)
        messages.success(request, "The entities are saved. They apply from the next build.")


def _by_cell(entities: list[Entity]) -> dict[str, str]:
    """Entities of one name are counted off."""
    names = [entity["Entity"] for entity in entities]
    cells: dict[str, str] = {}
    for place, entity in enumerate(entities):
        earlier = names[:place].count(entity["Entity"])
        name = f"{entity['Entity']} ({earlier + 1})" if earlier else entity["Entity"]
        cells |= {f"{name}: {column}": text for column, text in entity.items()}
    return cells


def _show(request: UserRequest, study: Study, stored: Stored, data: QueryDict | None = None) -> HttpResponse:
    context = {"stored": stored, "entity_forms": stored.forms(data), "state": stored.shown().state}
    return kind_page(request, "bimo", study, "bimo/entities.html", context | {"columns": SHEETS[SHEET]})


def _read_stored(study: StudyNow) -> Stored:
    """In a reader."""
    from bimo.spec_editing import unread_parts

    findings = Findings()
    return Stored([row.cells for row in study.spec(findings)[SHEET]], unread_parts(findings))


def _spec_with(study: StudyNow, entities: list[Entity]) -> bytes:
    """In a reader: the spec's workbook, with its other sheets as they are."""
    from bimo.spec_editing import edited_workbook

    return edited_workbook(study, study.spec(Findings()) | {SHEET: list(map(SpecRow, entities))}, SHEET)
