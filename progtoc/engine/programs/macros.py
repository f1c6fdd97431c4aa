"""Which of the macros that ran are global, and which files hold them."""

from progtoc.engine.programs.facts import Found
from progtoc.engine.programs.files import Program
from progtoc.engine.sas.code import Macro
from submissions.engine.findings import Findings


class Macros:
    def __init__(self, programs: list[Program], library: list[Program], has_library: bool):
        self.has_library = has_library
        # A copy among the programs is the one submitted; a file named for a macro wins over one that also defines it.
        holders = [*library, *(each for each in programs if each.is_macro or each.language == "R")]
        self.files = {name: each for each in holders for name in each.macro_names}
        self.files |= {each.stem.upper(): each for each in holders if each.stem.upper() in each.macro_names}
        self.bodies: dict[str, Macro] = {
            name: each.code.macros[name] for name, each in self.files.items() if each.language == "SAS"
        }
        self.included: list[Program] = []

    def add_included(self, programs: list[Program]) -> None:
        """A file that is included lends its macros, even if it is a program."""
        self.included = list(dict.fromkeys(programs))
        self.files = {name: each for each in self.included for name in each.macro_names} | self.files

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
        # A nested macro that writes no statement leaves no MPRINT line, so its caller's source must tell.
        waiting = [] if facts.traces_macros else [name for name in ran if name not in facts.defined]
        for name in waiting:
            if macro := self.bodies.get(name):
                for step in macro.steps:
                    if step.word == "%" and step.name not in ran and not (step.is_conditional and program.is_from_log):
                        ran[step.name] = macro.lines.evidence(step.offset)
                        waiting.append(step.name)
        return ran
