"""The titles of a program's tables, figures and listings."""

import re
from collections.abc import Iterator

from progtoc.engine.guide.headers import header_at, under_label
from progtoc.engine.programs.facts import Facts
from progtoc.engine.programs.files import Program
from progtoc.engine.programs.joint_titles import heads_of
from submissions.engine.titles import Title, read_title

LEVEL = re.compile(r"title(\d{0,2})", re.I)
# An option with its value, such as font="Arial", or a string to print.
TITLE_PART = re.compile(r"""(\w+)\s*=\s*(?:"[^"]*"|'[^']*'|[^\s"']+)|"((?:[^"]|"")*)"|'((?:[^']|'')*)'""")
# ODS's inline styles and raw RTF: ^S={font_weight=bold}, ~{super a}, ^R'\b' and ^n.
ESCAPE = r"(?:[~^`]|\(\*ESC\*\))"
STYLED = re.compile(rf"{ESCAPE}\{{style\s*\[[^\]]*\]([^{{}}]*)\}}", re.I)
MARKUP = re.compile(rf"""{ESCAPE}(?:S=\{{[^{{}}]*\}}|\{{(?!unicode)[^{{}}]*\}}|R(?:/RTF)?['"][^'"]*['"]|n)""", re.I)
COMPUTED = re.compile(rf"[&%][A-Za-z_]|#by(val|var|line)|{ESCAPE}\{{|\{{[\w.$]+\}}", re.I)
HEADER_LABEL = r"(?:(?:output|table|figure|listing|report|tlf|tfl) )?title"
PROGRAM_LABEL = r"(?:program|pgm|prog) title"  # counts where the header gives the output no title


class Titles:
    def __init__(self, program: Program):
        heads = program.facts.title_lines if program.language == "R" else _sas_heads(program)
        self._printed = [
            read_title(head, are_all_titles=True) for joint in dict.fromkeys(heads) for head in heads_of(joint)
        ]
        self._by_file = _titles_by_file(program.facts)
        header = header_at(program.lines.text, 0, program.language)
        texts = under_label(header, HEADER_LABEL) or under_label(header, PROGRAM_LABEL)
        self._in_header = [read_title([text]) for text in texts]

    def of(self, kind: str, number: str, is_only_output: bool) -> str:
        """The title with that number. One with no number can only be that of a program's only output."""
        for titles in self._printed, self._in_header:
            fitting = [title for title in titles if title.number and _key(title.number) == _key(number)]
            fitting = [title for title in fitting if title.kind == kind] or fitting
            if not fitting and is_only_output and len(titles) == 1 and not titles[0].number:
                fitting = titles
            if text := next(filter(None, map(_whole, fitting)), ""):
                return text
        return self._by_file.get(number, "")


def _titles_by_file(facts: Facts) -> dict[str, str]:
    """Takes title, file, title, file; leaves title, title, file, file. A graphics device may open before its title."""
    if len(facts.title_lines) != len(facts.titles_before):
        return {}
    for turn, (file, titles_before) in enumerate(facts.titles_before.items()):
        if titles_before != turn + 1 and not (titles_before == turn and file in facts.figures):
            return {}
    titles = [read_title(head, are_all_titles=True) for head in facts.title_lines]
    return {file: _whole(title) for file, title in zip(facts.titles_before, titles, strict=True) if not title.number}


def _key(number: str) -> str:
    return re.sub(r"[_-]", ".", number).casefold()


def _whole(title: Title) -> str:
    """Blank where a part of it is known only to the run."""
    text = title.text
    if text and title.population and title.population not in text:
        text = f"{text} ({title.population})"
    return "" if COMPUTED.search(text) else text


def _sas_heads(program: Program) -> Iterator[tuple[str, ...]]:
    """The lines in force after each run of TITLE statements. TITLE2 cancels TITLE3 and those below."""
    in_force: dict[int, list[str]] = {}
    for statement in program.facts.title_statements:
        found = LEVEL.match(statement.text)
        level = int(found[1] or 1) if found else 1
        if in_force and level <= max(in_force):
            yield tuple(line for lines in in_force.values() for line in lines)
        in_force = {above: lines for above, lines in in_force.items() if above < level}
        if lines := _printed_lines(statement.text):
            in_force[level] = lines
    if in_force:
        yield tuple(line for lines in in_force.values() for line in lines)


def _printed_lines(statement: str) -> list[str]:
    """What is justified left, center and right counts as three lines. SAS also takes a title without quotes."""
    lines = [""]
    for option, in_double, in_single in TITLE_PART.findall(statement):
        if option.lower() in ("j", "justify"):
            lines.append("")
        lines[-1] += in_double.replace('""', '"') + in_single.replace("''", "'")
    if not TITLE_PART.search(statement):
        lines = [" ".join(statement.split()[1:])]
    return [MARKUP.sub(" ", STYLED.sub(r"\1", line)) for line in lines if line.strip()]
