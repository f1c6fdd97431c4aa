"""One call of a macro: its own variables, the branches that it takes and the turns of its loops."""

import re
from collections.abc import Callable, Generator, Iterable, Iterator

from progtoc.engine.sas.code import Macro, Step
from progtoc.engine.sas.expressions import integer, truth
from progtoc.engine.sas.variables import Variables

# "i = 1 %to &n %by 2"
COUNTED = re.compile(r"(\w+)\s*=(.*?)%to\b(.*?)(?:%by\b(.*))?", re.I | re.S)
# "%while(&name ne )"
TESTED = re.compile(r"%(while|until)\s*\((.*)\)", re.I | re.S)
# The variables in "&a = %superq(b)".
REFERENCE = re.compile(r"(?:&|%superq\(\s*)(\w+)", re.I)
MOST_TURNS = 200


class Scope:
    """A condition is settled only by what this call was given or set itself. Unseen code may change any other."""

    def __init__(self, macro: Macro, variables: Variables, parameters: Iterable[str]):
        self.macro, self.variables = macro, variables
        self.has_returned = False
        self._may_have_jumped = False
        self._given = set(parameters)
        if self._given & macro.filled:
            self._given -= macro.filled_within
        self._set: set[str] = set()
        self._verdicts: dict[int, bool | None] = {}  # by the offset of each %if
        self._hidden: dict[str, str] = {}  # the caller's values of what is %local here

    def reached(self, step: Step) -> Step | None:
        """None if it is in a branch that is not taken. It stays conditional only if that is unknown."""
        if not step.guards:
            return step
        is_settled = True
        for guard in step.guards:
            verdict = self._verdicts.get(guard.offset)
            if verdict is None:
                is_settled = False
            elif verdict != guard.is_met:
                return None
        return step._replace(is_conditional=False) if is_settled else step

    def obey(self, step: Step) -> None:
        if step.word == "%if":
            self._verdicts[step.offset] = self._truth(step.text)
        elif step.word == "%return":
            self.has_returned = not step.is_conditional and not self._may_have_jumped
        elif step.word == "%goto":
            self._may_have_jumped = True
        else:
            for name in set(step.text.upper().split()) - self._given:
                self._hidden.setdefault(name, self.variables.values.get(name, f"&{name}."))
                self.variables.forget(name)

    def close(self) -> None:
        self.variables.values |= self._hidden

    def let(self, step: Step) -> str:
        value = self.variables.value(step.name, step.text)
        is_filled_later = not step.text.strip() or step.name in self.macro.filled  # as a blank one mostly is
        if is_filled_later or step.is_conditional:
            self.variables.forget(step.name)
        else:
            self.variables.values[step.name] = value
            self._set.add(step.name)
        return value

    def distrust(self) -> None:
        """After a call, since a macro may set its caller's variables from data."""
        self._set.clear()

    def _is_settled(self, text: str) -> bool:
        return all(name in self._given or name in self._set for name in REFERENCE.findall(text.upper()))

    def _truth(self, condition: str) -> bool | None:
        return truth(self.variables.expanded(condition)) if self._is_settled(condition) else None

    def turns(self, loop: Step, body: range, is_affordable: Callable[[], bool]) -> Iterator[None]:
        """Once for each turn. Where their number is unknown, once, with the loop's variables unknown."""
        counted, tested = COUNTED.fullmatch(loop.text), TESTED.fullmatch(loop.text)
        if counted and body and is_affordable() and (numbers := self._numbers(counted)) is not None:
            for number in numbers:
                self.variables.values[counted[1].upper()] = str(number)
                self._given.add(counted[1].upper())
                yield
            return
        if tested and body:
            has_ended = yield from self._tested_turns(tested, is_affordable)
            if has_ended:
                return
        self._forget_assigned(body)
        if counted:
            self.variables.forget(counted[1].upper())
        yield

    def _tested_turns(self, tested: re.Match[str], is_affordable: Callable[[], bool]) -> Generator[None, None, bool]:
        """Those of a %while or an %until, as far as they are known. Returns whether its condition ended it."""
        is_until, condition = tested[1].lower() == "until", tested[2]
        for turn in range(MOST_TURNS):
            verdict = False if is_until and not turn else self._truth(condition)
            if verdict is None or not is_affordable():
                return False
            if verdict == is_until:
                return True
            yield
        return False

    def _forget_assigned(self, body: range) -> None:
        for step in self.macro.steps[body.start : body.stop]:
            if step.word == "%let":
                self.variables.forget(step.name)

    def _numbers(self, counted: re.Match[str]) -> range | None:
        first, last, stride = (integer(self.variables.expanded(text or "1")) for text in counted.groups()[1:])
        if first is None or last is None or not stride:
            return None
        numbers = range(first, last + (1 if stride > 0 else -1), stride)
        is_doubtful = not numbers and not self._is_settled(counted[0])  # a count that starts at 0 is filled in later
        return None if is_doubtful or len(numbers) > MOST_TURNS else numbers
