"""The user's description of the line that names a form."""

import re

from submissions.engine.findings import Refusal


def compile_pattern(template: str) -> re.Pattern[str]:
    if template.count("{form}") != 1 or template.count("{visit}") > 1 or template.count("*") > 2:
        remedy = "Write the line as it is printed, with {form} for the name and * for anything else: CRF *: {form}"
        raise Refusal("acrf.pattern", f"The pattern “{template}” cannot be used.", remedy=remedy)
    parts = {"{form}": r"(?P<form>.+?)", "{visit}": r"(?P<visit>.+?)", "*": ".*?"}
    pieces = re.split(r"(\{form\}|\{visit\}|\*)", " ".join(template.split()))
    return re.compile("".join(parts.get(piece, re.escape(piece)) for piece in pieces), re.I)
