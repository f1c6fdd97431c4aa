"""The site and the listing that a ready-made file's name gives."""

import re
from collections import Counter
from dataclasses import dataclass
from pathlib import PurePosixPath

from bimo.engine.listings.choosing.numbers import listing_number
from submissions.engine.findings import Refusal

GAP = r"[_\-. ]"
LISTING = r"(?P<listing>[a-j](?:[_.\-]?\d{1,2}(?:[_.]\d{1,2})?)?)"
SAMPLE = 300  # names; enough to tell the shapes apart
# Tried on the files' names when no pattern is given. A site's id may be one, two or three words.
# They take `S1_2017_a_1`, `S1-site-US-01-f2` and `S1_f.2_site101`. They leave `S1_2017_demographics`.
SHAPES = [
    *(
        rf"(?P<study>.*?)(?:^|{GAP}+)(?:site{GAP}?)?(?P<site>[^\W_]+(?:{GAP}[^\W_]+){{{more}}}){GAP}+{LISTING}"
        for more in range(3)
    ),
    rf"(?P<study>.*?)(?:^|{GAP}+){LISTING}{GAP}+(?:site{GAP}?)?(?P<site>[^\W_]+)",
]


@dataclass(frozen=True)
class Named:
    study: str
    site: str
    number: str


def stem_of(name: str) -> str:
    """Without the mark that a desktop gives a second copy, so that it shows up as doubled."""
    return re.sub(r"(\s*\(\d+\)|[\s-]+copy)+$", "", name.rpartition("/")[2].rsplit(".", 1)[0], flags=re.I)


def _read(pattern: re.Pattern[str], name: str) -> Named | None:
    found = pattern.fullmatch(stem_of(name))
    if found is None:
        return None
    study = found.groupdict().get("study") or ""
    return Named(study, found["site"], listing_number(found["listing"]))


def compile_pattern(template: str) -> re.Pattern[str]:
    """`*_{site}_{listing}.pdf`, where * stands for anything."""
    wildcards = template.count("*") + template.count("{study}")
    if template.count("{site}") != 1 or template.count("{listing}") != 1 or wildcards > 4:
        raise Refusal(
            "listing.pattern",
            f"The file pattern “{template}” cannot be used.",
            remedy="Write it with {site} and {listing} once each, as in STUDY_{site}_{listing}.pdf.",
        )
    parts = {"{site}": r"(?P<site>.+?)", "{listing}": LISTING, "{study}": ".*", "*": ".*"}
    pieces = re.split(r"(\{\w+\}|\*)", re.sub(r"\.pdf$", "", template, flags=re.I))
    return re.compile("".join(parts.get(piece, re.escape(piece)) for piece in pieces), re.I)


def read_names(names: list[str], template: str, sites: list[str]) -> list[Named | None]:
    """By the pattern given, or else by the shape that explains the most names in the same way."""
    patterns = [compile_pattern(template)] if template else [re.compile(shape, re.I) for shape in SHAPES]
    known = {site.lstrip("0").upper() for site in sites}
    sample = names[:: len(names) // SAMPLE + 1]

    def merit(pattern: re.Pattern[str]) -> tuple[int, int]:
        found = list(filter(None, (_read(pattern, name) for name in sample)))
        of_known_sites = [named for named in found if named.site.lstrip("0").upper() in known]
        of_one_study = max(Counter(named.study.upper() for named in found).values(), default=0)
        tenths_agreeing = round(10 * of_one_study / min(len(names), SAMPLE))
        return len(of_known_sites), tenths_agreeing

    best = max(patterns, key=merit)
    return [_read(best, name) for name in names]


def is_listing_name(name: str) -> bool:
    """Takes `S1_2017_a_1.pdf` and `bimo_7_a.pdf`. Leaves `t_14_a_1.pdf`, which is a TLF, and `appendix_a.pdf`."""
    named = _read(re.compile(SHAPES[0], re.I), name)
    if named is None:
        return False
    if "bimo" in name.lower():
        return True
    is_tlf = re.match(rf"(t|l|f|tab|table|fig|figure|listing){GAP}?\d|[tlf]{GAP}", PurePosixPath(name).name, re.I)
    has_site_number = re.search(r"\d\d", named.site)
    return bool(not is_tlf and named.study and has_site_number and stem_of(name)[-1].isdigit())
