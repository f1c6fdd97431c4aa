"""SAS code as statements, with comments and strings set aside."""

import re
from collections.abc import Iterator

# A quote with no partner before a line that ends a statement is an apostrophe, as in %put can't;
STRING = "|".join(rf"{quote}(?:[^{quote};]++|;(?![ \t]*\n))*+{quote}" for quote in "'\"")
COMMENT = r"/\*.*?(?:\*/|\Z)"
PIECE = rf"""[^;'"/%]++|{COMMENT}|{STRING}|[/'"]"""
# Most statements can name no dataset, macro or output, and the pattern itself passes over those.
# Macro logic may cut a query before FROM or JOIN.
TELLING_WORDS = "data|set|merge|update|modify|create|select|insert|output|from|left|right|inner|full|join"
OUT_WORDS = "tables?|baseline|score|delete"  # as in "tables a / out=qc.counts"
PLAIN_WORDS = "proc|ods|file|filename|infile|libname|goptions"
RUNS_TEXT = r"call\s++execute\b|rc\s*+=\s*+dosubl\b"
# "h.output(dataset:", "rc = h.output(dataset:" and "h = _new_ hash(dataset:"
HASH_CALL = r"(?:\w++\s*+=\s*+)?(?:\w++\.output|_new_\s++hash)\s*+\("
TELLING = (
    rf"(?:{TELLING_WORDS}|{OUT_WORDS}|declare|dcl)\b[^;.&]*+[.&]|(?:{PLAIN_WORDS})\b|title|cards|datalines"
    r"""|(?:data|set|merge)\s*+["']|select\s[\w\s:]++;|(?:copy|change|append)\s++\w++\s*+="""
    rf"|(?:if|else)\b[^;]*?\b(?:set|file|declare|dcl|execute)\b|{RUNS_TEXT}|{HASH_CALL}"
)
PASSED_OVER = rf"\s++|{COMMENT}|%?\*[^;]*+;|%(?i:put|global)\b[^;%/]*+;|(?!(?i:{TELLING}))(?:{PIECE})*+;"
# "%str(a; b)", whose semicolon ends no statement.
QUOTED_TEXT = r"%(?i:(?:nr)?(?:str|b?quote))\([^()%\n]*+\)"
# The next statement that may tell something: "set adam.adsl;", but not "x = 1;" or "set scratch;".
STATEMENT = re.compile(rf"""(?:{PASSED_OVER})*+((?:{QUOTED_TEXT}|%['"]?|{PIECE})*+)(?:;|\Z)""", re.S)
ASIDE = re.compile(
    rf"""%['"]|{COMMENT}|{STRING}|%(?i:nrstr)\([^()]*(?:\([^()]*\)[^()]*)*\)|\n(?<=\)\n)\s*+%?\*[^;]*\Z""", re.S
)
DATA_LINES_END = {"cards": ";", "datalines": ";", "cards4": ";;;;", "datalines4": ";;;;"}


def statements(code: str) -> Iterator[tuple[int, str]]:
    """Each with its offset."""
    position = 0
    while position < len(code) and (found := STATEMENT.match(code, position)):
        text, position = found[1], found.end()
        if len(text) < 20 and (terminator := DATA_LINES_END.get(text.rstrip().lower())):
            end = code.find(terminator, position)
            position = len(code) if end < 0 else end
        else:
            yield found.start(1), text


def without_comments(text: str) -> str:
    return ASIDE.sub(_blank_unless_string, text) if "*" in text else text


def _blank_unless_string(found: re.Match[str]) -> str:
    return found[0] if found[0].startswith(("'", '"')) else blank(found)


def bare(text: str) -> str:
    """Without comments and strings, and of the same length."""
    return ASIDE.sub(blank, text)


def blank(found: re.Match[str]) -> str:
    return " " * len(found[0])
