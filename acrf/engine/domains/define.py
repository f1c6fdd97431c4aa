"""What define.xml says of the CRF's pages."""

import re
from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any

from acrf.engine.domains.labels import parent
from submissions.engine.findings import Refusal
from submissions.engine.runs import Source
from submissions.engine.text import tidy
from submissions.formats.archives import read_bytes
from submissions.formats.xml import parse_xml

LONGEST_RANGE = 2000  # pages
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
        return sorted(
            {parent(each.dataset) for each in self.cited.get(page, ()) if each.variable not in EVERYWHERE}
            - NOT_COLLECTED
        )


def read_define(source: Source) -> Define:
    root = parse_xml(read_bytes(source), source.location)
    groups = list(root.iter("ItemGroupDef"))
    if not groups:
        raise Refusal(
            "define.not-a-define", "This describes no datasets.", source.location, "Give the SDTM define.xml."
        )
    define = Define(source.name, tidy(root.findtext(".//StudyName") or ""))
    items = {item.get("OID"): item for item in root.iter("ItemDef")}
    lists = {each.get("OID"): each for each in root.iter("ValueListDef")}
    crfs = {each.get("leafID") for each in root.iterfind(".//AnnotatedCRF/DocumentRef")}
    for group in groups:
        dataset = group.get("Name", "").upper()
        define.labels[dataset] = tidy(group.get("Label") or group.findtext("Description/TranslatedText") or "")
        waiting, seen = [(reference, "") for reference in group.iter("ItemRef")], set()
        for reference, above in waiting:
            if (item := items.get(reference.get("ItemOID"))) is None or item in seen:
                continue
            seen.add(item)
            name = item.get("Name", "").upper()
            # --TEST goes with an annotated --TESTCD and the reverse; a qualifier is annotated as "in SUPPAE".
            words = re.findall(r"\w+", f"{name} {above} {name}CD {name.removesuffix('CD')}")
            words += [dataset[:6]] if dataset.startswith("SUPP") else []
            for page in _pages(item, crfs):
                define.cited[page - 1].append(Cited(dataset, name, tuple(words)))
            for values in (lists.get(each.get("ValueListOID")) for each in item.iter("ValueListRef")):
                waiting += [(each, name) for each in values.iter("ItemRef")] if values is not None else []
    define.labels = {name: label for name, label in define.labels.items() if label}
    return define


def _pages(item: Any, crfs: set[str]) -> list[int]:
    texts = [item.get("Origin", "")] if "crf" in item.get("Origin", "").lower() else []  # Define-XML 1.0
    for document in item.iterfind("Origin/DocumentRef"):
        for each in document.iter("PDFPageRef") if not crfs or document.get("leafID") in crfs else ():
            if each.get("Type") != "NamedDestination":
                texts.append(each.get("PageRefs") or f"{each.get('FirstPage')}-{each.get('LastPage')}")
    return page_numbers(" ".join(texts))


def page_numbers(text: str) -> list[int]:
    """Of a list such as "3, 7-9"."""
    ranges = re.findall(r"(\d{1,6})(?: ?(?:[–-]|to) ?(\d{1,6}))?", text)
    return [page for first, last in ranges for page in range(int(first), int(last or first) + 1)[:LONGEST_RANGE]]
