"""Narrowing a list of parts by what an address asks for."""

from dataclasses import dataclass
from typing import Any

from django.contrib.auth.models import User
from django.core.paginator import Paginator

from submissions.changes.comparison import STATES, Entry
from submissions.permissions import UserRequest

PER_PAGE = 100
READINGS = {"nobody": "Read by nobody", "not-me": "Not read by me", "somebody": "Read"}
DIFFERENT = "different"


@dataclass(frozen=True)
class Filter:
    """A blank field lets every part through."""

    user: User
    words: str
    state: str
    group: str
    reading: str

    @classmethod
    def of(cls, request: UserRequest) -> "Filter":
        asked = request.GET
        words = asked.get("q", "").strip().casefold()
        return cls(request.user, words, asked.get("state", ""), asked.get("group", ""), asked.get("read", ""))

    @property
    def is_set(self) -> bool:
        return bool(self.words or self.state or self.group or self.reading)

    def narrow(self, entries: list[Entry]) -> list[Entry]:
        return [entry for entry in entries if self._takes(entry)]

    def _takes(self, entry: Entry) -> bool:
        part = entry.part
        text = f"{part.group} {part.title} {part.output.path}".casefold()
        has_words = all(word in text for word in self.words.split())
        return has_words and self.group in ("", part.group) and self._has_state(entry) and self._has_reading(entry)

    def _has_state(self, entry: Entry) -> bool:
        return entry.is_different if self.state == DIFFERENT else self.state in ("", entry.status)

    def _has_reading(self, entry: Entry) -> bool:
        match self.reading:
            case "nobody":
                return not entry.readers
            case "not-me":
                return self.user not in entry.readers
            case "somebody":
                return bool(entry.readers)
        return True


def listing(request: UserRequest, entries: list[Entry]) -> dict[str, Any]:
    """What a list of parts shows, with the choices of its filters."""
    chosen = Filter.of(request)
    present = {entry.status for entry in entries}
    states = {status.value: word for status, word in STATES.items() if status in present}
    return {
        "filter": chosen,
        "states": {DIFFERENT: "Any difference"} | states if states else {},
        "groups": list(dict.fromkeys(entry.part.group for entry in entries if entry.part.group)),
        "readings": READINGS,
        "page": Paginator(chosen.narrow(entries), PER_PAGE).get_page(request.GET.get("page")),
    }
