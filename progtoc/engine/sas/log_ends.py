"""Whether a SAS log is cut off. Only its two ends are looked at, so the time does not grow with the log."""

import re
from itertools import pairwise

from progtoc.engine.programs.facts import Lines
from progtoc.engine.sas.code import BRACKETED, Code
from progtoc.engine.sas.log_text import REDIRECTED, LogText
from progtoc.engine.sas.statements import bare

END = 20_000  # characters
ECHO_END = 200_000  # a last macro may print this much after the last echoed line
LINES_COMPARED, WIDTH_COMPARED = 80, 20  # the rest of a line may be wrapped
CLOSING = "\nNOTE: The SAS System used"
STEP_END = " used (Total process time)"
STEP_NOTE = re.compile(r"\nNOTE: (?:There were \d+ observations read from|The data set \S+ has \d|Table \S+ created)")
OWN_LINE = re.compile(r"\n\d++ ++([^\s!+][^\n]*+)")  # and not one that is wrapped or included
CODE_LINE = re.compile(r"^(?:\d++(?: *+[!+]++|  |$)|MPRINT\([\w.]++\):)(.*)", re.M)
BOUNDARY = re.compile(r"(?:^|;)[ \t]*+(data(?!\s*+=)|proc(?!\s++printto)|run|quit|%mend|endsas)\b", re.I | re.M)
CALL = re.compile(rf"%(?!(?:let|put|if|do|macro|inc|include)\b)\w++(?:\s*+{BRACKETED})?", re.I)
MESSAGE = re.compile(r"NOTE|MLOGIC|SYMBOLGEN| {6}\S")
WHOLE = re.compile(r"""(?:[.;:!)"'\d]|seconds|\.\w{3,4})$""")
PRINTTO = re.compile(r"\bproc\s++printto\b|PROCEDURE PRINTTO", re.I)
ECHO_OFF = re.compile(r"\b(?:nosource|endsas)\b", re.I)


def why_cut_off(log: LogText, program: str) -> str:
    """The evidence, in words that follow "The log"; blank if there is none."""
    text, lines = log.text, program.split("\n")
    if _lacks_start(text[:END], lines):
        return "begins in the middle of its program"
    tail = text[-END:].rstrip()
    if CLOSING in tail:
        return ""
    since = tail[max(tail.rfind(STEP_END), 0) :]
    if _ends_in_statement(since, program):
        return "ends in the middle of a statement"
    if _ends_in_step(since, program):
        return "ends in the middle of a step"
    if _ends_in_message(text[-END:-1].rpartition("\n")[2], program):
        return "ends in the middle of a message"
    if not PRINTTO.search(tail[-600:]) and not ECHO_OFF.search(tail) and _lacks_end(text[-ECHO_END:], lines):
        return "echoes only the first part of its program"
    if log.is_paged and "\nNOTE: SAS initialization used" in text[:END]:
        return "is of a batch run, and lacks SAS's closing note"
    return ""


def _squeezed(text: str) -> str:
    return "".join(text.split())


def _is_end_of(program: str, code: str) -> bool:
    """SAS lets a program end without its last semicolon or RUN."""
    last = _squeezed(code.rstrip().rpartition("\n")[2])
    return bool(last) and _squeezed(program[-1000:]).endswith(last)


def _ends_in_statement(since: str, program: str) -> bool:
    if (last := CODE_LINE.match(since.rpartition("\n")[2])) is None:
        return False
    if last[0].startswith("MPRINT"):
        return not last[1].endswith(";")
    code = "\n".join(CODE_LINE.findall(since))
    rest = code[max(code.rfind(";"), code.rfind("*/")) + 1 :]
    is_in_call = rest.count(")") > rest.count("(")  # its arguments held the semicolon or comment
    return bool(re.search(r"\w", CALL.sub("", rest))) and not is_in_call and not _is_end_of(program, code)


def _ends_in_step(since: str, program: str) -> bool:
    """Where SAS notes the end of each step, the last has no such note."""
    if not since.startswith(STEP_END) or "nonotes" in since.lower():
        return False
    if STEP_NOTE.search(since):
        return "nostimer" not in since.lower()
    # A wrapped MPRINT line goes on with no sign, so only a statement's first line is in sight.
    lines = (f"{found[1]};" if found[0].startswith("MPRINT") else found[1] for found in CODE_LINE.finditer(since))
    code = "\n".join(lines)
    words = BOUNDARY.findall(bare(code))
    is_open = bool(words) and words[-1].lower() in ("data", "proc")
    # A macro may have closed it, unseen.
    return is_open and not CALL.search(bare(code).rpartition(words[-1])[2]) and not _is_end_of(program, code)


def _ends_in_message(line: str, program: str) -> bool:
    """`line` has no line end. A whole log loses that when it is pasted, and may end with the program's own %put."""
    if not MESSAGE.match(line) or WHOLE.search(line.rstrip()):
        return False
    is_put_by_program = not line.startswith(" ") and line[:10] in program
    return not is_put_by_program


def _key(line: str) -> str:
    return _squeezed(line)[:WIDTH_COMPARED]


def _lacks_start(head: str, lines: list[str]) -> bool:
    if "\nNOTE: Copyright" in head or REDIRECTED in head:
        return False
    echoed = list(map(_key, OWN_LINE.findall(head)[:LINES_COMPARED]))
    before = lines[: len(lines) - _reach(echoed[::-1], lines[::-1])]
    code = "\n".join(before)
    return not ECHO_OFF.search(code) and not PRINTTO.search(code) and _has_unechoed_step(before, head)


def _lacks_end(tail: str, lines: list[str]) -> bool:
    echoed = OWN_LINE.findall(tail[-END:]) or OWN_LINE.findall(tail)
    keys = list(map(_key, echoed[-LINES_COMPARED:]))
    return _has_unechoed_step(lines[_reach(keys, lines) :], tail)


def _reach(echoed: list[str], lines: list[str]) -> int:
    """How many of the program's lines the echo has surely passed: all, if it shows none of them."""
    pairs = {pair for pair in pairwise(echoed) if len("".join(pair)) >= WIDTH_COMPARED}
    following, end = "", len(lines)
    for n in reversed(range(len(lines) if pairs else 0)):
        if key := _key(lines[n]):
            if (key, following) in pairs:
                return end
            following, end = key, n + 1
    return len(lines)


def _has_unechoed_step(lines: list[str], log: str) -> bool:
    code = Lines("", "\n".join(lines))
    steps = [step for step in Code(code).open_code.steps if step.word in ("%", "%include", "data", "proc", "ods")]
    echo = _squeezed("".join(CODE_LINE.findall(log))) if steps else ""  # SAS may echo a line in parts
    return any(_squeezed(code.evidence(step.offset).text)[: 2 * WIDTH_COMPARED] not in echo for step in steps)
