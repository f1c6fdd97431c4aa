"""The one reader of define.xml."""

import re
from collections.abc import Iterator
from typing import Any

from submissions.engine.findings import Refusal
from submissions.engine.runs import Source
from submissions.engine.text import tidy
from submissions.formats.archives import read_bytes
from submissions.formats.define.model import Citation, DefineXml, Item, ItemGroup
from submissions.formats.define.page_references import page_numbers
from submissions.formats.xml import parse_xml

CODE_VARIABLES = ("TESTCD", "QNAM")


def read_define_xml(source: Source, remedy: str = "Export it again.") -> DefineXml:
    """`remedy` is for XML that describes no datasets."""
    root = parse_xml(read_bytes(source), source.location)
    definitions = _Definitions(root)
    groups = [definitions.group(element) for element in root.iter("ItemGroupDef")]
    if not groups:
        raise Refusal("define.not-a-define", "This describes no datasets.", source.location, remedy)
    leaves = {leaf.get("ID", ""): leaf.get("href", "").strip() for leaf in root.iter("leaf")}
    return DefineXml(
        study=tidy(root.findtext(".//StudyName") or ""),
        stylesheets=_stylesheets(root),
        groups=groups,
        leaves=leaves,
        crf_leaves={document.get("leafID", "") for document in root.iterfind(".//AnnotatedCRF/DocumentRef")},
        citations=[_citation(document) for document in root.iter("DocumentRef")],
        undefined=_undefined(root, definitions.items, leaves),
    )


class _Definitions:
    """The elements that others refer to, by OID."""

    def __init__(self, root: Any):
        self.items = _by_oid(root, "ItemDef")
        self.value_lists = _by_oid(root, "ValueListDef")
        self.where_clauses = _by_oid(root, "WhereClauseDef")

    def group(self, element: Any) -> ItemGroup:
        leaf_inside = element.find("leaf")
        return ItemGroup(
            name=_name_of(element),
            sas_name=element.get("SASDatasetName", "").upper(),
            domain=element.get("Domain", "").upper(),
            labels=_labels(element),
            leaf=element.get("ArchiveLocationID", "") if leaf_inside is None else leaf_inside.get("ID", ""),
            has_no_data=element.get("HasNoData") == "Yes",
            items=tuple(self._items_of(element)),
        )

    def _items_of(self, group: Any) -> Iterator[Item]:
        waiting = [(reference, "") for reference in group.iter("ItemRef")]
        seen = set()
        for reference, variable_above in waiting:
            definition = self.items.get(reference.get("ItemOID"))
            if definition is None or definition in seen:
                continue
            seen.add(definition)
            yield self._item(reference, definition, variable_above)
            for list_reference in definition.iter("ValueListRef"):
                value_list = self.value_lists.get(list_reference.get("ValueListOID"))
                if value_list is not None:
                    waiting += [(entry, _name_of(definition)) for entry in value_list.iter("ItemRef")]

    def _item(self, reference: Any, definition: Any, variable_above: str) -> Item:
        return Item(
            name=_name_of(definition),
            sas_name=definition.get("SASFieldName", "").upper(),
            labels=_labels(definition),
            data_type=definition.get("DataType", ""),
            length=_whole_number(definition.get("Length", "")),
            order=_whole_number(reference.get("OrderNumber", "")),
            has_no_data=reference.get("HasNoData") == "Yes",
            origins=_origins(definition),
            variable_above=variable_above,
            codes=self._codes(reference, definition) if variable_above else (),
        )

    def _codes(self, reference: Any, definition: Any) -> tuple[str, ...]:
        """Version 1.0 has no where clauses: it names an entry for its code."""
        if not self.where_clauses:
            return (_name_of(definition),)
        clauses = [self.where_clauses.get(clause.get("WhereClauseOID")) for clause in reference.iter("WhereClauseRef")]
        checks = [check for clause in clauses if clause is not None for check in clause.iter("RangeCheck")]
        values = [value for check in checks if self._picks_codes(check) for value in check.iter("CheckValue")]
        return tuple(tidy(value.text or "").upper() for value in values)

    def _picks_codes(self, check: Any) -> bool:
        """Takes VSTESTCD EQ TEMP. Leaves VSTESTCD NE TEMP, and VSPOS EQ SUPINE."""
        variable = self.items.get(check.get("ItemOID"))
        is_of_codes = variable is not None and _name_of(variable).endswith(CODE_VARIABLES)
        return is_of_codes and check.get("Comparator") in ("EQ", "IN")


def _by_oid(root: Any, tag: str) -> dict[str, Any]:
    return {element.get("OID"): element for element in root.iter(tag)}


def _name_of(element: Any) -> str:
    return element.get("Name", "").upper()


def _whole_number(text: str) -> int | None:
    return int(text) if re.fullmatch(r"\s*[0-9]{1,9}\s*", text) else None


def _labels(element: Any) -> tuple[str, ...]:
    texts = [element.get("Label"), *(text.text for text in element.iterfind("Description/TranslatedText"))]
    return tuple(label for text in texts if (label := tidy(text or "")))


def _stylesheets(root: Any) -> list[str]:
    instructions = root.xpath("/processing-instruction('xml-stylesheet')")
    return [link for instruction in instructions if (link := instruction.get("href"))]


def _origins(definition: Any) -> tuple[Citation, ...]:
    origins = [_citation(document) for document in definition.iterfind("Origin/DocumentRef")]
    text = definition.get("Origin", "")  # version 1.0: "CRF Pages 12, 14"
    if "crf" in text.lower():
        origins.insert(0, Citation("", tuple(page_numbers(text)), cited_by=definition.get("OID", "")))
    return tuple(origins)


def _citation(document: Any) -> Citation:
    pages: list[int] = []
    destinations: list[str] = []
    for places in document.iter("PDFPageRef"):
        if places.get("Type") == "NamedDestination":
            destinations += places.get("PageRefs", "").split()
        else:
            pages += page_numbers(places.get("PageRefs") or f"{places.get('FirstPage')}-{places.get('LastPage')}")
    return Citation(document.get("leafID", ""), tuple(pages), tuple(destinations), _owner_of(document))


def _owner_of(element: Any) -> str:
    return next((oid for above in element.iterancestors() if (oid := above.get("OID"))), "")


def _undefined(root: Any, items: dict[str, Any], leaves: dict[str, str]) -> list[str]:
    item_ids = root.xpath("//ItemRef/@ItemOID")
    leaf_ids = root.xpath("//@leafID | //ItemGroupDef[not(@HasNoData='Yes')]/@ArchiveLocationID")
    undefined_items = [f"ItemDef {oid}" for oid in item_ids if oid not in items]
    return undefined_items + [f"leaf {leaf}" for leaf in leaf_ids if leaf not in leaves]
