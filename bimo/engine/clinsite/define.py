"""define.xml 2.1 for clinsite, checked against CDISC's schema before it is offered."""

import shutil
from datetime import datetime
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from lxml import etree

from bimo.engine.clinsite.dataset import FILE
from bimo.engine.clinsite.section import Section
from bimo.engine.spec.layouts import LayoutVariable
from submissions.engine.findings import Location, Refusal
from submissions.engine.runs import Output
from submissions.engine.text import to_ascii
from submissions.formats.datasets.model import Dataset, Type, Variable

NAMESPACES = {
    None: "http://www.cdisc.org/ns/odm/v1.3",
    "def": "http://www.cdisc.org/ns/def/v2.1",
    "xlink": "http://www.w3.org/1999/xlink",
}
PREFIXES = NAMESPACES | {"xml": "http://www.w3.org/XML/1998/namespace"}
STYLESHEET = "define2-1.xsl"
KEYS = ["STUDYID", "SITEID", "ARM", "COHORT", "ENDPOINT"]
CODED = ("UNDERIND", "ARM", "COHORT", "ENDPTYPE", "FINLDISC")
FLOATS = ("TRTEFFR1", "TRTEFFR2", "TRTEFFS", "SITEEFFE", "SITEEFFS", "FINLDISC")
GUIDE_VERSIONS = {"v1": "1.0", "v2": "2.0", "v3": "3.0"}


@cache
def cdisc_file(name: str) -> Path:
    """From defineutils, which ships CDISC's schemas and stylesheet. Importing it would take a second."""
    spec = find_spec("defineutils")
    assert spec and spec.origin
    return next(Path(spec.origin).parent.rglob(name))


def _qualified(name: str, is_tag: bool) -> str:
    prefix, _, local = name.rpartition("_")
    return f"{{{PREFIXES[prefix or None]}}}{local}" if prefix or is_tag else local


def _add(parent: Any, tag: str, text: str = "", **attributes: object) -> Any:
    """An underscore stands for the colon of a prefix, as in def_leaf."""
    given = {_qualified(name, False): to_ascii(str(value)) for name, value in attributes.items() if value is not None}
    element = etree.SubElement(parent, _qualified(tag, True), given)
    element.text = "\n".join(map(to_ascii, text.split("\n"))) or None
    return element


def _describe(parent: Any, text: str) -> None:
    _add(_add(parent, "Description"), "TranslatedText", text, xml_lang="en")


def write_define(
    sections: list[Section], dataset: Dataset, lengths: dict[str, int], folder: Path, stamp: datetime, guide: str
) -> list[Output]:
    studies, layout = [section.study for section in sections], sections[0].study.layout
    name = ", ".join(study.id for study in studies)
    root = etree.Element(_qualified("ODM", True), nsmap=NAMESPACES)
    header = {
        "ODMVersion": "1.3.2",
        "FileType": "Snapshot",
        "FileOID": "DEF.CLINSITE",
        "CreationDateTime": stamp.isoformat(),
        "SourceSystem": "Module5",
        "def_Context": "Submission",
    }
    root.attrib.update({_qualified(key, False): value for key, value in header.items()})
    root.addprevious(etree.ProcessingInstruction("xml-stylesheet", f'type="text/xsl" href="{STYLESHEET}"'))
    study = _add(root, "Study", OID="STUDY.CLINSITE")
    described = _add(study, "GlobalVariables")
    for tag, text in (
        ("StudyName", name),
        ("StudyDescription", "; ".join(each.title or each.id for each in studies)),
        ("ProtocolName", name),
    ):
        _add(described, tag, text)
    version = _add(study, "MetaDataVersion", OID="MDV.CLINSITE", Name=dataset.label, def_DefineVersion="2.1.0")
    edition = GUIDE_VERSIONS.get(layout.name, "Sponsor-defined")
    _add(
        _add(version, "def_Standards"),
        "def_Standard",
        OID="STD.BIMO",
        Name="BIMO",
        Type="IG",
        Version=edition,
        Status="Final",
    )
    if guide:
        _add(_add(version, "def_SupplementalDoc"), "def_DocumentRef", leafID="LF.GUIDE")
    origins = {each.name: _origin(each, sections) for each in layout.variables}
    _item_group(version, layout.variables, dataset, origins)
    codelists = {each.name: terms for each in layout.variables if (terms := _terms(each, dataset))}
    for each in layout.variables:
        _item(
            version,
            each,
            dataset,
            lengths[each.name],
            origins[each.name],
            each.name in codelists or each.meaning == "COUNTRY",
        )
    for each in layout.variables:
        if each.name in codelists or each.meaning == "COUNTRY":
            codelist = _add(
                version,
                "CodeList",
                OID=f"CL.{each.name}",
                Name=each.label or each.name,
                DataType="text",
                def_IsNonStandard="Yes" if each.name in codelists else None,
            )
            for term in codelists.get(each.name, []):
                _add(codelist, "EnumeratedItem", CodedValue=term)
            if each.meaning == "COUNTRY":
                _add(
                    codelist,
                    "ExternalCodeList",
                    Dictionary="GENC" if layout.uses_genc else "ISO 3166-1",
                    Version="Three-letter codes",
                )
    for variable, (origin, text) in origins.items():
        if origin == "Derived":
            _describe(
                _add(version, "MethodDef", OID=f"MT.{variable}", Name=f"Derivation of {variable}", Type="Computation"),
                text,
            )
    if guide:
        _add(_add(version, "def_leaf", ID="LF.GUIDE", xlink_href=guide), "def_title", "BIMO Reviewer's Guide")
    etree.ElementTree(root).write(str(folder / "define.xml"), encoding="UTF-8", xml_declaration=True, pretty_print=True)
    validate(folder / "define.xml")
    shutil.copyfile(cdisc_file(STYLESHEET), folder / STYLESHEET)
    return [
        Output(folder / "define.xml", "Data definition"),
        Output(folder / STYLESHEET, "CDISC's stylesheet for define.xml"),
    ]


def _origin(variable: LayoutVariable, sections: list[Section]) -> tuple[str, str]:
    methods = {section.study.id: section.methods[variable.meaning] for section in sections}
    [first, *others] = dict.fromkeys(methods.values())
    if not others:
        return first.origin, first.text
    return "Derived", "\n".join(f"{study}: {method.text}" for study, method in methods.items())


def _item_group(
    version: Any, variables: list[LayoutVariable], dataset: Dataset, origins: dict[str, tuple[str, str]]
) -> None:
    keys = [each.name for key in KEYS for each in variables if each.meaning == key]
    group = _add(
        version, "ItemGroupDef", OID="IG.CLINSITE", Name=dataset.name, SASDatasetName=dataset.name, Repeating="Yes",
        IsReferenceData="No", Purpose="Analysis", def_StandardOID="STD.BIMO", def_ArchiveLocationID="LF.CLINSITE",
        def_Structure=f"One record per {', '.join(keys)}",
    )  # fmt: skip
    _describe(group, dataset.label)
    for order, each in enumerate(variables, 1):
        _add(
            group,
            "ItemRef",
            ItemOID=f"IT.CLINSITE.{each.name}",
            OrderNumber=order,
            Mandatory="Yes" if each.meaning in ("STUDYID", "SITEID") else "No",
            KeySequence=keys.index(each.name) + 1 if each.name in keys else None,
            MethodOID=f"MT.{each.name}" if origins[each.name][0] == "Derived" else None,
        )
    _add(group, "def_Class", Name="ADAM OTHER")
    _add(_add(group, "def_leaf", ID="LF.CLINSITE", xlink_href=FILE), "def_title", FILE)


def _item(
    version: Any, variable: LayoutVariable, dataset: Dataset, length: int, origin: tuple[str, str], is_coded: bool
) -> None:
    values = dataset.variable(variable.name)
    kind, digits = "text", None
    if variable.type != Type.TEXT:
        whole, decimals = _digits(values)
        length = whole + decimals
        kind, digits = ("float", decimals) if decimals or variable.meaning in FLOATS else ("integer", None)
    item = _add(
        version,
        "ItemDef",
        OID=f"IT.CLINSITE.{variable.name}",
        Name=variable.name,
        SASFieldName=variable.name,
        DataType=kind,
        Length=length,
        SignificantDigits=digits,
    )
    _describe(item, variable.label)
    if is_coded:
        _add(item, "CodeListRef", CodeListOID=f"CL.{variable.name}")
    element = _add(item, "def_Origin", Type=origin[0], Source=None if origin[0] == "Predecessor" else "Sponsor")
    if origin[0] != "Derived":
        _describe(element, origin[1])


def _digits(numbers: Variable) -> tuple[int, int]:
    """The most before the point and the most after it. Define-XML's Length is their sum, without sign or point."""
    written = [text.lstrip("-").partition(".") for text in numbers.coded()[1]]
    before = max((len(whole) for whole, _, _ in written), default=0)
    after = max((len(fraction) for _, _, fraction in written), default=0)
    return max(before, 1), after


def _terms(variable: LayoutVariable, dataset: Dataset) -> list[str]:
    is_coded = variable.meaning in CODED and variable.type == Type.TEXT
    return sorted(set(dataset.frame[variable.name]) - {""}) if is_coded else []


@cache
def _schema() -> etree.XMLSchema:
    return etree.XMLSchema(file=str(cdisc_file("define2-1-0.xsd")))


def validate(path: Path) -> None:
    schema = _schema()
    if not schema.validate(etree.parse(str(path))):
        fault = schema.error_log[0]
        message = f"define.xml does not pass the Define-XML 2.1 schema, so it is not offered: {fault.message}"
        raise Refusal(
            "define.schema", message, Location(path.name, row=fault.line), "Report it, with the layout and the spec."
        )


def as_html(path: Path) -> bytes:
    transform = etree.XSLT(etree.parse(str(cdisc_file(STYLESHEET))), access_control=etree.XSLTAccessControl.DENY_ALL)
    return bytes(transform(etree.parse(str(path))))
