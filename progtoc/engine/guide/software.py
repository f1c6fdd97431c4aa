"""The software, platform and R packages that the logs name."""

import re
from collections import defaultdict

from progtoc.engine.programs.files import Program, head_of
from submissions.engine.findings import counted
from submissions.engine.text import natural, tidy
from submissions.formats.word import Placeholder

# SAS's opening note; the session's details as logrx and sessionInfo() print them; R's banner.
PLATFORMS = [
    re.compile(r"^NOTE: This session is executing on the\s(.{1,80}?)\splatform", re.M | re.S),
    re.compile(r"^(?: os {2,}|Running under: )(\S.*)", re.M),
    re.compile(r"^Platform: (\S.*)", re.M),
]


def opening(programs: list[Program]) -> list[str]:
    """The section's first sentences, in parts. `programs` are those that are run, and not their macros."""
    parts = []
    for language in sorted({program.language for program in programs}, reverse=True):
        parts += _sentence(language, [program for program in programs if program.language == language])
    return parts


def _sentence(language: str, programs: list[Program]) -> list[str]:
    versions = [program.facts.software for program in programs]
    platforms = [_platform(program) for program in programs]
    return [
        f"The {language} programs were run with ",
        *_named(versions, f"version of {language}"),
        " on ",
        *_named(platforms, "platform"),
        ". ",
    ]


def _named(values: list[str], what: str) -> list[str]:
    """One program's log does not speak for another's."""
    known = " and ".join(sorted(set(values) - {""}, key=natural))
    if not known:
        return [Placeholder(f"[{what}]")]
    if unknown := values.count(""):
        return [f"{known} ", Placeholder(f"[confirm the {what} for {counted(unknown, 'program')}]")]
    return [known]


def _platform(program: Program) -> str:
    head = head_of(program.log) if program.log else ""
    for pattern in PLATFORMS:
        if found := pattern.search(head):
            return tidy(found[1])
    return ""


def packages(programs: list[Program]) -> list[list[str]]:
    """Each with every version that a log gives."""
    versions: dict[str, set[str]] = defaultdict(set)
    for program in programs:
        for package, version in program.facts.packages.items():
            versions[package].add(version)
    return [
        [package, ", ".join(sorted(versions[package] - {""}, key=natural)) or Placeholder("[version]")]
        for package in sorted(versions, key=natural)
    ]
