"""The form that orders, titles, groups and excludes outputs, and the titles sheet that it makes."""

from typing import TYPE_CHECKING, NamedTuple

from django.http import QueryDict

from submissions import audit
from submissions.corrections.conflicts import Field, checkbox
from submissions.engine.findings import Location
from submissions.engine.text import tidy
from tlf.engine.plan.planned import COLUMNS, PRINTED_TITLE, UNLISTED, Planned

if TYPE_CHECKING:
    from tlf.engine.plan.titles_sheet import Listed

EDITED = ("number", "title", "population", "group")
SHEET_WIDTH = 6  # the plan's further columns are results of a build


class Entry(NamedTuple):
    """What one row of the form holds."""

    number: str
    title: str
    population: str
    group: str
    included: str  # Y or N
    place: str


def shown_entry(output: Planned, place: int) -> Entry:
    texts = {name: tidy(getattr(output, name)) for name in EDITED}
    return Entry(**texts, included="Y" if output.is_included else "N", place=str(place))


def typed_entry(posted: QueryDict, place: int) -> Entry:
    texts = {name: tidy(posted.get(f"{name}-{place}", "")) for name in EDITED}
    wanted = posted.get(f"place-{place}", "").strip()
    is_place = wanted.isdecimal() and len(wanted) < 9
    included = "Y" if f"include-{place}" in posted else "N"
    return Entry(**texts, included=included, place=wanted if is_place else str(place))


def plan_fields(plan: list[Planned]) -> list[Field]:
    fields = []
    for place, output in enumerate(plan, 1):
        texts = shown_entry(output, place)._asdict()
        fields += [Field(f"{name}-{place}", _label(output, name), texts[name]) for name in (*EDITED, "place")]
        fields.append(checkbox(f"include-{place}", _label(output, "included"), output.is_included))
    return fields


def titles_sheet(
    plan: list[Planned], listed: dict[Location, "Listed"], posted: QueryDict
) -> tuple[list[list[str]], list[audit.Change]]:
    """The sheet's rows as the form leaves them, and what it changes. `listed` is the sheet in use."""
    rows: dict[int, list[str]] = {}
    wanted_places: dict[int, int] = {}
    changes: list[audit.Change] = []
    for place, output in enumerate(plan, 1):
        shown = shown_entry(output, place)
        typed = typed_entry(posted, place)
        if output.status == UNLISTED and typed == shown:
            continue  # leaving it alone is no decision to exclude it
        differences = audit.differences(shown._asdict(), typed._asdict())
        changes += [(_label(output, name), old, new) for name, old, new in differences]
        rows[place] = _sheet_row(output, listed.get(output.at), shown, typed)
        wanted_places[place] = int(typed.place)
    headings = [*COLUMNS[:SHEET_WIDTH], PRINTED_TITLE]
    return [headings, *(rows[place] for place in _moved(wanted_places))], changes


def _moved(wanted_places: dict[int, int]) -> list[int]:
    """The rows' present places, in their new order.

    A moved row goes past the one that is there: before it on the way up, and after it on the way down.
    """
    going_up = [place for place, wanted in wanted_places.items() if wanted < place]
    staying = [place for place, wanted in wanted_places.items() if wanted == place]
    going_down = [place for place, wanted in wanted_places.items() if wanted > place]
    return sorted([*going_up, *staying, *going_down], key=lambda place: wanted_places[place])


def _label(output: Planned, name: str) -> str:
    return f"{output.name or output.number}: {name}"


def _sheet_row(output: Planned, listed: "Listed | None", shown: Entry, typed: Entry) -> list[str]:
    def unless_following(name: str) -> str:
        """What came from the output itself, and was left alone, stays blank: it goes on following the output."""
        text: str = getattr(typed, name)
        came_from_output = output.source and not (listed and getattr(listed, name))
        return "" if came_from_output and text == getattr(shown, name) else text

    title = unless_following("title")
    # A title needs its number beside it, or one that begins with a number would be read as one.
    number = typed.number if title else unless_following("number")
    is_edited = typed.title != shown.title
    printed = (output.printed.text or output.printed_before) if is_edited else output.settled_title
    population = unless_following("population")
    return [output.name, number, title, population, typed.group, typed.included, printed if title else ""]
