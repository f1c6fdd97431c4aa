"""Which of the macros that ran are global, and which files hold them."""

from progtoc.engine.programs.facts import Found
from progtoc.engine.programs.files import Program
from progtoc.engine.sas.code import Macro
from submissions.engine.findings import Findings


class Macros:
    def __init__(self, programs: list[Program], library: list[Program], has_library: bool):
        self.has_library = has_library
        # A copy among the programs is the one submitted; a file named for a macro wins over one that also defines it.
        holders = [*library, *(program for program in programs if program.is_macro or program.language == "R")]
        self.files = {name: holder for holder in holders for name in holder.macro_names}
        self.files |= {holder.stem.upper(): holder for holder in holders if holder.stem.upper() in holder.macro_names}
        self.bodies: dict[str, Macro] = {
            name: holder.code.macros[name] for name, holder in self.files.items() if holder.language == "SAS"
        }
        self.included: list[Program] = []

    def add_included(self, programs: list[Program]) -> None:
        """A file that is included lends its macros, even if it is a program."""
        self.included = list(dict.fromkeys(programs))
        self.files = {name: holder for holder in self.included for name in holder.macro_names} | self.files

    def used_by(self, program: Program, findings: Findings) -> Found:
        facts = program.facts
        ran = self._ran(program)
        used = {}
        for name in sorted(set(ran) - facts.defined):
            holder = self.files.get(name)
            if holder is None:
                message = "Macros are used, and no file here defines them"
                findings.warning(
                    "progtoc.macro-not-submitted", message, remedy="Add them to the macro library.", items=[name]
                )
            is_helper = holder is not None and holder.stem.upper() != name and holder.stem.upper() in ran
            if not is_helper and (holder or not self.has_library):
                used[name] = ran[name]
        if doubtful := sorted(facts.doubtful & set(used)):
            message = (
                "The log cannot tell whether these macros ran, since they are called under an %if. They are listed"
            )
            findings.warning(
                "progtoc.macro-doubtful", message, program.source.location, "Run it with OPTIONS MPRINT.", doubtful
            )
        return used

    def _ran(self, program: Program) -> Found:
        facts = program.facts
        ran = {name: evidence for name, evidence in facts.mentioned.items() if name in self.files} | facts.macros
        if not facts.traces_macros:
            self._add_nested(ran, program)
        return ran

    def _add_nested(self, ran: Found, program: Program) -> None:
        """A nested macro that writes no statement leaves no MPRINT line, so its caller's source must tell."""
        waiting = [name for name in ran if name not in program.facts.defined]
        for name in waiting:
            macro = self.bodies.get(name)
            if macro is None:
                continue
            for step in macro.steps:
                may_be_skipped = step.is_conditional and program.is_from_log
                if step.word == "%" and step.name not in ran and not may_be_skipped:
                    ran[step.name] = macro.lines.evidence(step.offset)
                    waiting.append(step.name)
