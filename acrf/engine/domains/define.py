"""What define.xml says of the CRF's pages."""

import re
from collections import defaultdict
from dataclasses import dataclass, field

from acrf.engine.domains.labels import parent
from submissions.engine.runs import Source
from submissions.formats.define.model import Item
from submissions.formats.define.page_references import page_numbers as page_numbers
from submissions.formats.define.reading import read_define_xml

NOT_COLLECTED = {"RELREC", "TA", "TE", "TI", "TS", "TV"}
EVERYWHERE = {"STUDYID", "USUBJID", "VISIT", "VISITNUM"}


@dataclass(frozen=True)
class Cited:
    dataset: str
    variable: str
    words: tuple[str, ...]  # any of these on the page bears the reference out


@dataclass
class Define:
    file: str = ""
    study: str = ""
    labels: dict[str, str] = field(default_factory=dict)
    cited: dict[int, list[Cited]] = field(default_factory=lambda: defaultdict(list))  # by page, from 0

    def domains_on(self, page: int) -> list[str]:
        domains = {parent(cited.dataset) for cited in self.cited.get(page, ()) if cited.variable not in EVERYWHERE}
        return sorted(domains - NOT_COLLECTED)


def read_define(source: Source) -> Define:
    described = read_define_xml(source, remedy="Give the SDTM define.xml.")
    labels = {group.name: group.labels[0] for group in described.groups if group.labels}
    define = Define(source.name, described.study, labels)
    for group in described.groups:
        for item in group.items:
            cited = _cited(group.name, item.name, item.variable_above)
            for page in _pages(item, described.crf_leaves):
                define.cited[page - 1].append(cited)
    return define


def _cited(dataset: str, variable: str, variable_above: str) -> Cited:
    # --TEST goes with an annotated --TESTCD and the reverse; a qualifier is annotated as "in SUPPAE".
    words = re.findall(r"\w+", f"{variable} {variable_above} {variable}CD {variable.removesuffix('CD')}")
    if dataset.startswith("SUPP"):
        words.append(dataset[:6])
    return Cited(dataset, variable, tuple(words))


def _pages(item: Item, crfs: set[str]) -> list[int]:
    in_crf = [origin for origin in item.origins if not crfs or not origin.leaf or origin.leaf in crfs]
    return [page for origin in in_crf for page in origin.pages]
