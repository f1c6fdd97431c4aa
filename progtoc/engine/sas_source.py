"""Reading a SAS program that has no log to go by."""

from collections.abc import Callable, Iterator

from progtoc.engine.facts import LONGEST_QUOTE, Evidence, Facts, note
from progtoc.engine.sas_code import Code, Event


class Lines:
    """Finds the line of an offset."""

    def __init__(self, file: str, text: str):
        self.file, self.text = file, text
        self._last = 0, 1  # offsets mostly come in order

    def number(self, offset: int) -> int:
        start, line = self._last
        line += self.text.count("\n", start, offset) - self.text.count("\n", offset, start)
        self._last = offset, line
        return line

    def evidence(self, offset: int) -> Evidence:
        start = self.text.rfind("\n", 0, offset) + 1
        return Evidence(
            self.file, self.number(offset), self.text[start : start + LONGEST_QUOTE].partition("\n")[0].strip()
        )


def events_run(code: Code, starts: list[str], is_run: Callable[[Event], bool]) -> Iterator[tuple[str, Event]]:
    """Those of the open code, of `starts`, and of each macro that they call in turn."""
    running = list(dict.fromkeys(["", *starts]))
    for macro in running:
        for event in filter(is_run, code.events.get(macro, ())):
            if event.kind == "call" and event.name not in running:
                running.append(event.name)
            yield macro, event


def record(facts: Facts, event: Event, evidence: Evidence) -> None:
    facts.draws |= event.kind == "draw"
    kinds = {
        "call": facts.macros,
        "read": facts.reads,
        "query": facts.reads,
        "write": facts.writes,
        "file": facts.files,
    }
    if (
        found := (kinds | {"number": facts.numbers, "title": facts.titles, "unresolved": facts.unresolved}).get(
            event.kind
        )
    ) is not None:
        note(found, event.name, evidence)


def read_sas_source(file: str, text: str, table_variable: str) -> Facts:
    code, lines, facts = Code(text, table_variable), Lines(file, text), Facts()
    for _, event in events_run(code, [], lambda event: True):
        record(facts, event, lines.evidence(event.offset))
    facts.defined = set(code.definitions)
    return facts
