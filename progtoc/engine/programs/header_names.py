"""The datasets and files that a program's header claims. A header may be stale, so they are named and never listed."""

import re

from progtoc.engine.guide.headers import header_at, under_label
from progtoc.engine.programs.facts import file_name
from progtoc.engine.programs.files import Program
from progtoc.engine.r.names import is_standard

LABEL = r"(?:program |data )?{role}(?:s|\(s\))?(?: (?:data ?sets?|data|files?|names?)(?:\(s\))?)?"
# "sdtm.ts" and "t_14_1.rtf", but not "e.g." or "14.1".
DOTTED = re.compile(r"[\w.&-]{2,}\.[A-Za-z]\w+")


def claimed_and_unlisted(program: Program) -> list[str]:
    """Such as "output sdtm.ts"."""
    header = header_at(program.lines.text, 0, program.language)
    listed = {"input": set(program.facts.inputs), "output": set()}
    claims = [
        f"{role} {name}"
        for role, names in listed.items()
        for text in under_label(header, LABEL.format(role=role))
        for name in _names_in(text)
        if not names & set(name.upper().split(".")) and not name.lower().endswith((".log", ".sas"))
    ]
    return list(dict.fromkeys(claims))


def _names_in(text: str) -> list[str]:
    words = [file_name(word).strip(".") for word in re.split(r"[\s,;()]+", text)]
    is_list = len(words) == 1 or text.isupper()
    return [
        word
        for word in words
        if DOTTED.fullmatch(word) or (is_standard(word.lower()) and (is_list or word.isupper() or len(word) > 3))
    ]
