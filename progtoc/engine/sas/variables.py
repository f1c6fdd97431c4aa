"""Macro variables, as far as the code itself sets them. What only SAS could work out stays a reference: "&name."."""

import re

from progtoc.engine.programs.facts import OUTPUT_FILE, file_name
from progtoc.engine.sas.code import UNREAD, split_arguments
from progtoc.engine.sas.expressions import MASK, evaluated, unmasked
from progtoc.engine.sas.files import DATA_FILE

VARIABLE = re.compile(r"&(\w+)\.?")
# One pass over "&&name&i", which leaves "&name2".
INDIRECT = re.compile(r"&&|&(\w+)\.?")
# "%superq(name)"
SUPERQ = re.compile(r"%superq\(\s*(\w+)\s*\)", re.I)
KEYWORD = re.compile(r"(\w+)\s*=(.*)", re.S)
LONGEST_VALUE = 2000


class Variables:
    def __init__(self) -> None:
        self.values: dict[str, str] = {}  # and the paths of filerefs and librefs, as "FILEREF OUT"

    def forget(self, name: str) -> None:
        self.values[name] = f"&{name}."

    def expanded(self, text: str) -> str:
        """What macro quoting hides stays hidden."""
        if "&&" in text:
            text = INDIRECT.sub(lambda found: self._lookup(found) if found[1] else "&", text)
        if "&" in text:
            text = VARIABLE.sub(self._lookup, text)
        if "%" in text:
            text = evaluated(SUPERQ.sub(self._quoted, text) if "superq" in text.lower() else text)
        return text

    def resolved(self, text: str) -> str:
        return unmasked(self.expanded(text))

    def _lookup(self, found: re.Match[str]) -> str:
        return self.values.get(found[1].upper(), found[0])

    def _quoted(self, found: re.Match[str]) -> str:
        return self.values.get(found[1].upper(), f"&{found[1]}.").translate(MASK)

    def value(self, name: str, text: str) -> str:
        value = self.expanded(text).strip()
        if "%" in value:  # a computed folder does not hide the file's name
            file = file_name(value)
            value = f"&{name}./{file}" if OUTPUT_FILE.fullmatch(file) or DATA_FILE.fullmatch(file) else f"&{name}."
        return value if len(value) < LONGEST_VALUE else f"&{name}."

    def bound(self, parameters: str, arguments: str) -> dict[str, str]:
        """The values of a macro's parameters in one call."""
        values = {}
        for parameter in split_arguments(parameters) if parameters else ():
            name, _, default = parameter.partition("=")
            values[name.strip().upper()] = default
        if arguments == UNREAD:
            return {name: f"&{name}." for name in values}
        positions = iter(list(values))
        for argument in split_arguments(arguments) if arguments else ():
            if keyword := KEYWORD.match(argument):
                values[keyword[1].upper()] = keyword[2]
            elif name := next(positions, ""):
                values[name] = argument
        return {name: self.value(name, text) for name, text in values.items()}

    def path(self, fileref: str, name: str) -> str:
        """A fileref that no FILENAME in sight assigns is as unknown as a macro variable."""
        path = self.values.get(f"FILEREF {fileref}", f"&{fileref.lstrip('&')}") if fileref else ""
        return "/".join(filter(None, [path, name]))
