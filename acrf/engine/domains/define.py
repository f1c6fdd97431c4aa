"""What define.xml says of the CRF's pages."""

import re
from collections import defaultdict
from collections.abc import Iterator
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
        domains = {parent(cited.dataset) for cited in self.cited.get(page, ()) if cited.variable not in EVERYWHERE}
        return sorted(domains - NOT_COLLECTED)


def read_define(source: Source) -> Define:
    root = parse_xml(read_bytes(source), source.location)
    groups = list(root.iter("ItemGroupDef"))
    if not groups:
        remedy = "Give the SDTM define.xml."
        raise Refusal("define.not-a-define", "This describes no datasets.", source.location, remedy)
    define = Define(source.name, tidy(root.findtext(".//StudyName") or ""), _labels(groups))
    items, value_lists = _by_oid(root, "ItemDef"), _by_oid(root, "ValueListDef")
    crfs = {document.get("leafID") for document in root.iterfind(".//AnnotatedCRF/DocumentRef")}
    for group in groups:
        for item, variable_above in _items_of(group, items, value_lists):
            cited = _cited(_name_of(group), _name_of(item), variable_above)
            for page in _pages(item, crfs):
                define.cited[page - 1].append(cited)
    return define


def _by_oid(root: Any, tag: str) -> dict[str, Any]:
    return {element.get("OID"): element for element in root.iter(tag)}


def _name_of(element: Any) -> str:
    return element.get("Name", "").upper()


def _labels(groups: list[Any]) -> dict[str, str]:
    labels = {}
    for group in groups:
        labels[_name_of(group)] = tidy(group.get("Label") or group.findtext("Description/TranslatedText") or "")
    return {dataset: label for dataset, label in labels.items() if label}


def _items_of(group: Any, items: dict[str, Any], value_lists: dict[str, Any]) -> Iterator[tuple[Any, str]]:
    """A dataset's variables, then the items of their value lists, each with the variable that it stands under."""
    waiting = [(reference, "") for reference in group.iter("ItemRef")]
    seen = set()
    for reference, variable_above in waiting:
        item = items.get(reference.get("ItemOID"))
        if item is None or item in seen:
            continue
        seen.add(item)
        yield item, variable_above
        for list_reference in item.iter("ValueListRef"):
            value_list = value_lists.get(list_reference.get("ValueListOID"))
            if value_list is not None:
                waiting += [(value, _name_of(item)) for value in value_list.iter("ItemRef")]


def _cited(dataset: str, variable: str, variable_above: str) -> Cited:
    # --TEST goes with an annotated --TESTCD and the reverse; a qualifier is annotated as "in SUPPAE".
    words = re.findall(r"\w+", f"{variable} {variable_above} {variable}CD {variable.removesuffix('CD')}")
    if dataset.startswith("SUPP"):
        words.append(dataset[:6])
    return Cited(dataset, variable, tuple(words))


def _pages(item: Any, crfs: set[str]) -> list[int]:
    origin = item.get("Origin", "")  # Define-XML 1.0
    texts = [origin] if "crf" in origin.lower() else []
    for document in item.iterfind("Origin/DocumentRef"):
        if crfs and document.get("leafID") not in crfs:
            continue
        for pages in document.iter("PDFPageRef"):
            if pages.get("Type") != "NamedDestination":
                texts.append(pages.get("PageRefs") or f"{pages.get('FirstPage')}-{pages.get('LastPage')}")
    return page_numbers(" ".join(texts))


def page_numbers(text: str) -> list[int]:
    """Of a list such as "3, 7-9"."""
    ranges = re.findall(r"(\d{1,6})(?: ?(?:[–-]|to) ?(\d{1,6}))?", text)
    return [page for first, last in ranges for page in range(int(first), int(last or first) + 1)[:LONGEST_RANGE]]
