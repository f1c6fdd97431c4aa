"""What a SAS log shows: its messages first, then the code that it prints and echoes."""

import re
from collections.abc import Mapping

from progtoc.engine.programs.facts import Evidence, Facts, Found, Lines, file_name, note
from progtoc.engine.sas.code import Code, Macro, Step, is_built_in
from progtoc.engine.sas.log_text import Echo, LogText
from progtoc.engine.sas.messages import Notes, read_faults
from progtoc.engine.sas.run import READS, WRITES, Event, Run, is_unresolved, record
from progtoc.engine.sas.unused_titles import set_unused_titles_apart

# A statement with no dot names no permanent dataset. A macro inside a query cuts it before FROM or JOIN.
GENERATED = re.compile(
    r"\nMPRINT\([\w.]+\):\s++((?i:(?:create|select|insert|update|from|left|right|inner|full|join|proc|ods|title\d*"
    r"|file(?:name)?)\b|(?:data|set|merge)\b(?=[^;.]*+\.))"
    r"[^\n]*+(?:(?<!;)(?<!; )\n(?![A-Z]{4,9}[:(]|\d++(?:  | ?[!+]))[^\n]++)*+)"
)
TRACED = re.compile(r"\nM((?:PRINT|LOGIC)\([\w.]++)\)[^\n]*+(?:\nM\1\)[^\n]*+)*+")  # and its next lines
NUMBER = r"""["']?((?:[A-Z][a-z]+ )?[^\s&%"'\d]*+\d[^\s&%"']*+)["']? *(?=\n)"""
VERSION = re.compile(r"Proprietary Software\s+(?:Release\s+|Version\s+)?([\w.]+)(?:\s+\((TS\w+))?")
INCLUDED = re.compile(r"\d+ +!?\+")


def read_sas_log(log: LogText, table_variable: str, library: Mapping[str, Macro]) -> Facts:
    reader = _Reader(log, table_variable)
    reader.read_traces()
    reader.read_numbers()
    reader.read_generated()
    reader.read_echo(library)
    reader.name_listings()
    facts = reader.facts
    for name in read_faults(log, facts) - reader.notes.read:
        facts.reads.pop(name, None)
        facts.macros.pop(name, None)
    reader.notes.set_sheets_apart()
    facts.run_at = log.run_at
    if reader.printed:  # those of macros were read before those of open code
        facts.title_statements.sort(key=lambda statement: statement.line)
    set_unused_titles_apart(facts, log)
    if version := VERSION.search(log.text, 0, 5000):
        facts.software = f"SAS {version[1]} ({version[2]})" if version[2] else f"SAS {version[1]}"
    return facts


def _is_query_of_library(event: Event) -> bool:
    """Of which SAS gives no note. Takes "from &lib..&name", and leaves "from &name", which is mostly in WORK."""
    return event.kind == "query" and "." in event.name.rstrip(".")


class _Reader:
    def __init__(self, log: LogText, table_variable: str):
        self.log, self.variable, self.facts = log, table_variable, Facts()
        self.notes = Notes(log, self.facts)
        self.printed: set[str] = set()  # the macros whose statements MPRINT shows
        self.listings: Found = {}  # where printed output went, of which SAS gives no note
        self.filerefs: list[tuple[str, str]] = []

    def read_traces(self) -> None:
        """The macros that MPRINT and MLOGIC name."""
        log, facts = self.log, self.facts
        place = 0
        for trace in dict.fromkeys(TRACED.findall(log.text)):  # in the order of their first lines
            option, _, trail = trace.partition("(")
            if option == "PRINT":
                self.printed.add(trail.rpartition(".")[2])
            facts.traces_macros |= option == "LOGIC"
            place = log.text.index(f"\nM{trace})", place)
            evidence = log.evidence(place + 1)
            for macro in trail.split("."):
                if not is_built_in(macro):
                    note(facts.macros, macro, evidence)

    def read_numbers(self) -> None:
        """Those that SYMBOLGEN and MLOGIC show."""
        name = self.variable.upper()
        told = rf"(?:SYMBOLGEN: +Macro\s+variable|MLOGIC\S+ +Parameter)\s+{re.escape(name)}\s+"
        told += r"(?:resolves\s+to|has\s+value)"
        for found in re.finditer(rf"\n{told}\s+{NUMBER}", self.log.text) if name in self.log.text else ():
            note(self.facts.numbers, found[1], self.log.message(found))

    def read_generated(self) -> None:
        """The statements that MPRINT shows."""
        first: dict[str | int, re.Match[str]] = {}
        for found in GENERATED.finditer(self.log.text):
            is_title = found[1][:5].lower() == "title"  # the same one may stand over several outputs
            first.setdefault(found.start() if is_title else found[1], found)
        code, run = Code(Lines("", "")), Run({}, self.variable)
        for found in first.values():
            code.open_code.steps = []
            code.add(0, self.log.unwrapped(found[0][1:]).partition(":")[2].strip().removesuffix(";"))
            for event in run.events(code.open_code):
                if event.kind == "title statement" or (event.kind != "call" and "&" not in event.name):
                    self._add(event, self.log.message(found), is_in_place=True)
        self.filerefs += run.filerefs

    def read_echo(self, library: Mapping[str, Macro]) -> None:
        """The program's code, as the log echoes it."""
        facts, echo = self.facts, Echo(self.log)
        code = Code(echo)
        is_traced = bool(self.printed or facts.traces_macros)
        known = {*facts.macros, *facts.mentioned}

        def is_called(step: Step) -> bool:
            return step.name in known or not (step.is_conditional and is_traced)

        def is_printed(macro: Macro) -> bool:
            return macro.name in self.printed or (macro.lines is not echo and bool(self.printed))

        run = Run({**library, **code.macros}, self.variable, is_called, is_printed=is_printed)
        for event in run.events(code.open_code, list(facts.macros)):
            if event.kind != "call":
                self._add_echoed(event, echo)
            elif event.macro.lines is echo:
                self._add_call(event, echo, known)
        self.filerefs += run.filerefs
        # What %include brings in is echoed with a plus sign, and is not the program's own.
        facts.defined = {
            name for name, macro in code.macros.items() if not INCLUDED.match(echo.evidence(macro.offset).text)
        }

    def _add_call(self, event: Event, echo: Echo, known: set[str]) -> None:
        facts = self.facts
        would_be_traced = event.macro.name and facts.traces_macros
        if event.name not in facts.macros and not would_be_traced:
            facts.macros[event.name] = echo.evidence(event.offset)
            if event.is_conditional and event.name not in known:
                facts.doubtful.add(event.name)

    def _add_echoed(self, event: Event, echo: Echo) -> None:
        """Unless the notes have told already, or it may not have run."""
        macro = event.macro
        if event.is_conditional:
            if _is_query_of_library(event) and (name := self.notes.dataset(event.name)):
                self.facts.maybe_read.add(name)
            return
        is_noted = event.kind == "read" and macro.name and self.notes.tell_all
        if not is_noted:
            self._add(event, macro.lines.evidence(event.offset), is_in_place=not macro.name)

    def name_listings(self) -> None:
        """A fileref may be assigned in a macro and used outside it, or assigned anew before the same statement."""
        for target, evidence in self.listings.items():
            names = [file_name(path) for fileref, path in self.filerefs if fileref == target]
            known = [name for name in names if not re.search("[&%]", name)]
            if not known:
                note(self.facts.unresolved, names[0] if names else target, evidence)
            for name in (name for name in known if "." in name):
                note(self.facts.files, name, evidence)

    def _add(self, event: Event, evidence: Evidence, is_in_place: bool) -> None:
        """What the code says, where the notes do not say better. A macro's body stands apart from where it ran."""
        if event.kind == "listing":
            note(self.listings, event.name, evidence)
        elif event.kind in (*READS, *WRITES):
            self._add_dataset(event, evidence, is_in_place)
        elif event.kind not in ("unnamed", "image", "log"):  # such files have their notes
            record(self.facts, event, evidence)

    def _add_dataset(self, event: Event, evidence: Evidence, is_in_place: bool) -> None:
        if is_unresolved(event):
            if _is_query_of_library(event) or (event.kind in ("import", "export") and not self.notes.names_files):
                record(self.facts, event, evidence)
            return
        name = self.notes.dataset(event.name)
        is_write = event.kind in WRITES
        if not name or name in self.notes.read or (event.kind in ("write", "copy") and self.notes.tell_all):
            return
        written = self.facts.writes.get(name)
        is_read_first = written and not is_write and is_in_place and evidence.line <= written.line
        if not written or is_read_first:
            record(self.facts, event._replace(name=name), evidence)
