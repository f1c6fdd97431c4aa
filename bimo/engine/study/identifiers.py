"""Matching ids that have lost their leading zeros on the way through a spreadsheet."""

import re
from collections import defaultdict
from collections.abc import Iterable


def _bare(identifier: str) -> str:
    """`007` is `7`, and `000` is `0`. `S-007` stays as it is."""
    return re.sub(r"^0+(?=.)", "", identifier.strip().upper())


def match_ids(written: Iterable[str], known: Iterable[str]) -> dict[str, str]:
    """The known id for each written one: itself, or else the only one that it can be."""
    written, known = set(written), set(known)
    candidates, claims = defaultdict(list), defaultdict(list)
    for identifier in known:
        candidates[_bare(identifier)].append(identifier)
    for identifier in written:
        claims[_bare(identifier)].append(identifier)
    loose = {
        claimants[0]: candidates[bare][0]
        for bare, claimants in claims.items()
        if len(claimants) == 1 and len(candidates[bare]) == 1
    }
    return loose | {identifier: identifier for identifier in written & known}
