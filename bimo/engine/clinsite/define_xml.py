"""Writing define.xml 2.1 from plain data. The aide loads this module, so it does without pandas."""

import shutil
from datetime import datetime
from pathlib import Path
from typing import Any

from lxml import etree

from bimo.engine.clinsite.define_items import STYLESHEET, Definition, Item
from bimo.engine.clinsite.define_schema import cdisc_file, define_schema, validate
from submissions.engine.text import to_ascii

NAMESPACES = {
    None: "http://www.cdisc.org/ns/odm/v1.3",
    "def": "http://www.cdisc.org/ns/def/v2.1",
    "xlink": "http://www.w3.org/1999/xlink",
}
PREFIXES = NAMESPACES | {"xml": "http://www.w3.org/XML/1998/namespace"}
KEYS = ["STUDYID", "SITEID", "ARM", "COHORT", "ENDPOINT"]


def _qualified(name: str, is_tag: bool) -> str:
    prefix, _, local = name.rpartition("_")
    return f"{{{PREFIXES[prefix or None]}}}{local}" if prefix or is_tag else local


def _add(parent: Any, tag: str, text: str = "", **attributes: object) -> Any:
    """An underscore stands for the colon of a prefix, as in def_leaf."""
    given = {
        _qualified(name, is_tag=False): to_ascii(str(value)) for name, value in attributes.items() if value is not None
    }
    element = etree.SubElement(parent, _qualified(tag, is_tag=True), given)
    element.text = "\n".join(map(to_ascii, text.split("\n"))) or None
    return element


def _describe(parent: Any, text: str) -> None:
    _add(_add(parent, "Description"), "TranslatedText", text, xml_lang="en")


def load_schema() -> None:
    """For a process that has time now, and define.xml to write later."""
    define_schema()


def write_define_xml(definition: Definition, path: Path, stamp: datetime) -> None:
    """With its stylesheet, and checked against CDISC's schema. The elements go in the order that the schema demands."""
    items, guide = definition.items, definition.guide
    root = _root(stamp)
    study = _add_study(root, definition.studies)
    version = _add(study, "MetaDataVersion", OID="MDV.CLINSITE", Name=definition.label, def_DefineVersion="2.1.0")
    standards = _add(version, "def_Standards")
    _add(standards, "def_Standard", OID="STD.BIMO", Name="BIMO", Type="IG", Version=definition.edition, Status="Final")
    if guide:
        _add(_add(version, "def_SupplementalDoc"), "def_DocumentRef", leafID="LF.GUIDE")
    _add_item_group(version, definition)
    for item in items:
        _add_item(version, item)
    for item in items:
        if item.is_coded:
            _add_codelist(version, item)
    for item in items:
        if item.is_derived:
            _add_method(version, item)
    if guide:
        _add(_add(version, "def_leaf", ID="LF.GUIDE", xlink_href=guide), "def_title", "BIMO Reviewer's Guide")
    etree.ElementTree(root).write(str(path), encoding="UTF-8", xml_declaration=True, pretty_print=True)
    validate(path)
    shutil.copyfile(cdisc_file(STYLESHEET), path.parent / STYLESHEET)


def _root(stamp: datetime) -> Any:
    root = etree.Element(_qualified("ODM", is_tag=True), nsmap=NAMESPACES)
    header = {
        "ODMVersion": "1.3.2",
        "FileType": "Snapshot",
        "FileOID": "DEF.CLINSITE",
        "CreationDateTime": stamp.isoformat(),
        "SourceSystem": "Module5",
        "def_Context": "Submission",
    }
    root.attrib.update({_qualified(name, is_tag=False): value for name, value in header.items()})
    root.addprevious(etree.ProcessingInstruction("xml-stylesheet", f'type="text/xsl" href="{STYLESHEET}"'))
    return root


def _add_study(root: Any, studies: dict[str, str]) -> Any:
    element = _add(root, "Study", OID="STUDY.CLINSITE")
    described = _add(element, "GlobalVariables")
    names = ", ".join(studies)
    _add(described, "StudyName", names)
    _add(described, "StudyDescription", "; ".join(title or study for study, title in studies.items()))
    _add(described, "ProtocolName", names)
    return element


def _add_codelist(version: Any, item: Item) -> None:
    codelist = _add(
        version,
        "CodeList",
        OID=f"CL.{item.name}",
        Name=item.label or item.name,
        DataType="text",
        def_IsNonStandard="Yes" if item.terms else None,
    )
    for term in item.terms:
        _add(codelist, "EnumeratedItem", CodedValue=term)
    if item.dictionary:
        _add(codelist, "ExternalCodeList", Dictionary=item.dictionary, Version="Three-letter codes")


def _add_method(version: Any, item: Item) -> None:
    name = item.name
    method = _add(version, "MethodDef", OID=f"MT.{name}", Name=f"Derivation of {name}", Type="Computation")
    _describe(method, item.method)


def _add_item_group(version: Any, definition: Definition) -> None:
    items = definition.items
    keys = [item.name for key in KEYS for item in items if item.meaning == key]
    group = _add(
        version,
        "ItemGroupDef",
        OID="IG.CLINSITE",
        Name=definition.name,
        SASDatasetName=definition.name,
        Repeating="Yes",
        IsReferenceData="No",
        Purpose="Analysis",
        def_StandardOID="STD.BIMO",
        def_ArchiveLocationID="LF.CLINSITE",
        def_Structure=f"One record per {', '.join(keys)}",
    )
    _describe(group, definition.label)
    for order, item in enumerate(items, 1):
        name = item.name
        _add(
            group,
            "ItemRef",
            ItemOID=f"IT.CLINSITE.{name}",
            OrderNumber=order,
            Mandatory="Yes" if item.meaning in ("STUDYID", "SITEID") else "No",
            KeySequence=keys.index(name) + 1 if name in keys else None,
            MethodOID=f"MT.{name}" if item.is_derived else None,
        )
    _add(group, "def_Class", Name="ADAM OTHER")
    _add(_add(group, "def_leaf", ID="LF.CLINSITE", xlink_href=definition.file), "def_title", definition.file)


def _add_item(version: Any, item: Item) -> None:
    definition = _add(
        version,
        "ItemDef",
        OID=f"IT.CLINSITE.{item.name}",
        Name=item.name,
        SASFieldName=item.name,
        DataType=item.data_type,
        Length=item.length,
        SignificantDigits=item.digits,
    )
    _describe(definition, item.label)
    if item.is_coded:
        _add(definition, "CodeListRef", CodeListOID=f"CL.{item.name}")
    source = None if item.origin == "Predecessor" else "Sponsor"
    origin = _add(definition, "def_Origin", Type=item.origin, Source=source)
    if not item.is_derived:  # a derived variable's text is in its MethodDef
        _describe(origin, item.method)
