"""The one check that a form was not overtaken by someone else's change.

A form carries what it showed in a hidden field, `state`. If that is no longer what it would show, nothing is saved.
The form is shown again as things stand now, with the fields that the person had changed laid over it, so that
saving again undoes nothing that they left alone.
"""

import hashlib
import json
from collections import Counter
from collections.abc import Iterable
from typing import Any, NamedTuple

from django import forms
from django.contrib import messages
from django.core import signing
from django.http import HttpRequest, QueryDict

CHANGED_MEANWHILE = (
    "Someone else changed this meanwhile, so nothing was saved. "
    "This is how it stands now, with anything that you typed. Check it, then save again."
)
TICKED = "ticked"
PLAIN_BOX = "on"  # what a browser sends for a checkbox with no value
SALT = "what a form showed"


class Field(NamedTuple):
    name: str  # in the page; it may go by a row's place, which can shift
    label: str  # what the field is about, by which it is found again
    text: str
    box: str = ""  # for a checkbox, what it sends when it is ticked

    def text_in(self, data: QueryDict) -> str:
        if not self.box:
            return data.get(self.name, self.text)
        is_ticked = self.name in data if self.box == PLAIN_BOX else self.box in data.getlist(self.name)
        return TICKED if is_ticked else ""

    def reads(self, text: str) -> bool:
        """A browser sends line breaks in its own way, and drops them from a field of one line."""
        lines = self.text.splitlines()
        return text.splitlines() == lines or text == "".join(lines)


def checkbox(name: str, label: str, is_ticked: bool, value: str = PLAIN_BOX) -> Field:
    return Field(name, label, TICKED if is_ticked else "", value)


def fields_of(form: forms.BaseForm, about: str = "") -> list[Field]:
    """With their initial values. `about` tells apart the forms of one page."""
    fields = []
    for field in form:
        label = f"{about}: {field.label}" if about else str(field.label)
        if field.widget_type == "checkbox":
            fields.append(checkbox(field.html_name, label, bool(field.initial)))
        else:
            fields.append(Field(field.html_name, label, "" if field.initial is None else str(field.initial)))
    return fields


class Shown:
    """What a form shows of what is stored. `basis` is whatever else it rests on, such as a file's version."""

    def __init__(self, fields: Iterable[Field] = (), basis: Any = None):
        self.fields = list(fields)
        self.basis = hashlib.sha256(json.dumps(basis, sort_keys=True).encode()).hexdigest()[:16]

    @property
    def state(self) -> str:
        signed = signing.Signer(salt=SALT).sign_object([self.fields, self.basis], compress=True)
        return signed.encode().hex()

    @classmethod
    def of_state(cls, state: str) -> "Shown | None":
        try:
            fields, basis = signing.Signer(salt=SALT).unsign_object(bytes.fromhex(state).decode())
        except (ValueError, signing.BadSignature):
            return None
        shown = cls(Field(*field) for field in fields)
        shown.basis = basis
        return shown

    def by_label(self) -> dict[tuple[str, int], Field]:
        """Fields of one label are counted off."""
        seen: Counter[str] = Counter()
        labelled = {}
        for field in self.fields:
            seen[field.label] += 1
            labelled[field.label, seen[field.label]] = field
        return labelled


def overtaken(
    request: HttpRequest, now: Shown, *, needs_state: bool = True, is_changed: bool = False
) -> QueryDict | None:
    """None if the posted form may be saved. Otherwise the person is told, and this is the data to show it with.

    Call it under the study's lock. Without `needs_state`, a script may post the form with no state.
    `is_changed` is for a form that can tell by other means, such as a row that is no longer there.
    """
    state = request.POST.get("state", "")
    then = Shown.of_state(state)
    is_same = then is not None and then.fields == now.fields and then.basis == now.basis
    is_unchecked = not state and not needs_state
    if (is_same or is_unchecked) and not is_changed:
        return None
    typed, remarks = _typed_since(then or now, now, request.POST)
    messages.error(request, " ".join([CHANGED_MEANWHILE, *remarks]))
    return _laid_over(now, typed)


def _typed_since(then: Shown, now: Shown, posted: QueryDict) -> tuple[dict[Field, str], list[str]]:
    """What the person changed, by the field that it now belongs in, and what the form alone would not tell them."""
    typed, remarks = {}, []
    fields_now = now.by_label()
    for key, was in then.by_label().items():
        text = was.text_in(posted)
        if was.reads(text):
            continue
        field = fields_now.get(key)
        if field is None:
            remarks.append(f"{was.label} is no longer here; you had it {_quoted(was, text)}.")
            continue
        typed[field] = text
        if field.text != was.text and not field.reads(text):
            remarks.append(f"{field.label} is now saved as {_quoted(field, field.text)}.")
    return typed, remarks


def _quoted(field: Field, text: str) -> str:
    if field.box:
        return text or "not ticked"
    return f"“{text}”" if text else "blank"


def _laid_over(now: Shown, typed: dict[Field, str]) -> QueryDict:
    data = QueryDict(mutable=True)
    for field in now.fields:
        text = typed.get(field, field.text)
        if not field.box:
            data[field.name] = text
        elif text:
            data.appendlist(field.name, field.box)
    return data
