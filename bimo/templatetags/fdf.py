"""The cells of the FDF's table. A large study has thousands of values, which a template would be slow to draw."""

from django import template
from django.utils.html import format_html, format_html_join
from django.utils.safestring import SafeString

from bimo.engine.fdf.entries import CORRECT_IT
from bimo.fdf_table import Box, PersonRow, Value
from submissions.engine.findings import Finding

register = template.Library()
ACCEPT = SafeString('<button class="accept" data-step="accept">Accept the split</button>')
SPLITS = ("fdf.name-split", "fdf.address-split")


@register.simple_tag
def box_of(box: Box, is_open: bool, person: PersonRow | None = None) -> SafeString:
    """`is_open` says whether the reader may correct this site."""
    can_correct = is_open and not (person and person.is_removed)
    is_added = bool(person and person.is_added)
    parts = [_button(value) if can_correct else _text(value) for value in box.values]
    parts += [_what_it_was(value, can_correct) for value in box.values if value.is_changed and not is_added]
    if box.accepted:
        parts.append(format_html('<div class="was">Split accepted, from “{}”</div>', box.accepted))
    parts.append(problems_in(box.problems))
    if box.is_split and can_correct:
        parts.append(ACCEPT)
    return format_html_join(" ", "{}", ([part] for part in parts))


@register.simple_tag
def problems_in(findings: list[Finding]) -> SafeString:
    lines = ((finding.severity, _message(finding), _remedy(finding)) for finding in findings)
    return format_html_join("", '<div class="problem {}">{} <span>{}</span></div>', lines)


def _message(finding: Finding) -> str:
    """A build's finding holds every split. A box has just one."""
    return f"{finding.items[0]}." if finding.code in SPLITS else finding.message


def _remedy(finding: Finding) -> str:
    """Not one that only sends the reader to where they are."""
    return "" if finding.remedy == CORRECT_IT or finding.code in SPLITS else finding.remedy


def _classes(value: Value) -> str:
    marks = ["value", value.severity, "corrected" if value.is_changed else "", "" if value.text else "blank"]
    return " ".join(filter(None, marks))


def _shown(value: Value) -> str:
    """A blank goes by its field's name."""
    if not value.text:
        return value.label
    if value.is_labelled:
        return format_html('<span class="quiet">{}</span> {}', value.label, value.text)
    return value.text


def _text(value: Value) -> str:
    if not value.text and not value.severity:
        return ""
    return format_html('<span class="{}" data-field="{}">{}</span>', _classes(value), value.field, _shown(value))


def _button(value: Value) -> str:
    return format_html(
        '<button class="{}" data-field="{}" data-text="{}" data-cell="{}"{} title="{}">{}</button>',
        _classes(value),
        value.field,
        value.text,
        value.cell,
        format_html(' data-was="{}"', value.was) if value.is_corrected else "",
        value.label,
        _shown(value),
    )


def _what_it_was(value: Value, can_correct: bool) -> str:
    was = f"“{value.was}”" if value.was else "a blank"
    put_back = '<button class="link" data-step="put-back" data-field="{}" aria-label="Put back {}">Put back</button>'
    button = format_html(put_back, value.field, value.label) if can_correct else ""
    return format_html('<div class="was">{} corrected; the FDF has {} {}</div>', value.label, was, button)
