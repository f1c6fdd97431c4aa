"""An R log names no datasets. It gives errors, warnings, and the versions of R and its packages."""

import re

from progtoc.engine.programs.facts import Facts, Lines

VERSION = r"\d+(?:[.-]\d+)+"
PACKAGE = r"[A-Za-z][A-Za-z0-9.]{0,60}"
# sessionInfo() prints "dplyr_1.1.4" under these headings.
SESSION_INFO = re.compile(
    r"(other attached packages|loaded via a namespace \(and not attached\)):\n((?:.*\[\d+\].*\n?)+)"
)
# logrx and sessioninfo print " dplyr  * 1.1.4  2023-11-17 [1] CRAN", with a star if it is attached.
PACKAGE_ROW = re.compile(rf"^ *(?:[A-Z!]{{1,2}} +)?({PACKAGE}) +(\* +)?({VERSION}) +(?:\d{{4}}-\d\d-\d\d|<NA>)", re.M)


def add_r_log(lines: Lines, facts: Facts) -> None:
    if version := re.search(r"R version (\d[\d.]*)", lines.text):
        facts.software = f"R {version[1]}"
    # logrx lists them under a heading; R itself begins the line with the word.
    for found in re.finditer(r"^(Error|Warning)(?:s:\n[ \t]+(?=\S)|(?= in |: | messages?:))", lines.text, re.M):
        faults = facts.errors if found[1] == "Error" else facts.warnings
        faults.append(lines.evidence(found.end()))
    _add_versions(lines.text, facts.packages)


def _add_versions(log: str, packages: dict[str, str]) -> None:
    """A package that is only loaded, as another's dependency, is not the program's."""
    for heading, listed in SESSION_INFO.findall(log):
        for name, version in re.findall(rf"\b({PACKAGE})_({VERSION})", listed):
            if heading.startswith("other") or name in packages:
                packages[name] = version
    for name, star, version in PACKAGE_ROW.findall(log):
        if star or name in packages:
            packages[name] = version
