"""define.xml 2.1 for clinsite, checked against CDISC's schema before it is offered."""

import shutil
from datetime import datetime
from pathlib import Path
from typing import Any, NamedTuple

from lxml import etree

from bimo.engine.clinsite.dataset import FILE
from bimo.engine.clinsite.define_schema import STYLESHEET, cdisc_file
from bimo.engine.clinsite.define_schema import as_html as as_html
from bimo.engine.clinsite.define_schema import validate as validate
from bimo.engine.clinsite.methods import Method
from bimo.engine.clinsite.section import Section
from bimo.engine.spec.layouts import Layout, LayoutVariable
from bimo.engine.study.model import Study
from submissions.engine.aide import NO_AIDE, Aide
from submissions.engine.runs import Output
from submissions.engine.text import to_ascii
from submissions.formats.datasets.model import Dataset, Type, Variable

NAMESPACES = {
    None: "http://www.cdisc.org/ns/odm/v1.3",
    "def": "http://www.cdisc.org/ns/def/v2.1",
    "xlink": "http://www.w3.org/1999/xlink",
}
PREFIXES = NAMESPACES | {"xml": "http://www.w3.org/XML/1998/namespace"}
KEYS = ["STUDYID", "SITEID", "ARM", "COHORT", "ENDPOINT"]
CODED = ("UNDERIND", "ARM", "COHORT", "ENDPTYPE", "FINLDISC")
FLOATS = ("TRTEFFR1", "TRTEFFR2", "TRTEFFS", "SITEEFFE", "SITEEFFS", "FINLDISC")
GUIDE_VERSIONS = {"v1": "1.0", "v2": "2.0", "v3": "3.0"}


class _Item(NamedTuple):
    """What define.xml says of one variable."""

    variable: LayoutVariable
    method: Method
    terms: list[str]  # of its own codelist

    @property
    def is_derived(self) -> bool:
        return self.method.origin == "Derived"

    @property
    def is_coded(self) -> bool:
        return bool(self.terms) or self.variable.meaning == "COUNTRY"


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


def write_define(
    sections: list[Section],
    dataset: Dataset,
    lengths: dict[str, int],
    folder: Path,
    stamp: datetime,
    guide: str,
    aide: Aide = NO_AIDE,
) -> list[Output]:
    """The elements go in the order that the schema demands."""
    layout = sections[0].study.layout
    items = [_Item(variable, _method(variable, sections), _terms(variable, dataset)) for variable in layout.variables]
    root = _root(stamp)
    study = _add_study(root, [section.study for section in sections])
    version = _add(study, "MetaDataVersion", OID="MDV.CLINSITE", Name=dataset.label, def_DefineVersion="2.1.0")
    _add_standard(version, layout)
    if guide:
        _add(_add(version, "def_SupplementalDoc"), "def_DocumentRef", leafID="LF.GUIDE")
    _add_item_group(version, items, dataset)
    for item in items:
        _add_item(version, item, dataset, lengths[item.variable.name])
    for item in items:
        if item.is_coded:
            _add_codelist(version, item, layout)
    for item in items:
        if item.is_derived:
            _add_method(version, item)
    if guide:
        _add(_add(version, "def_leaf", ID="LF.GUIDE", xlink_href=guide), "def_title", "BIMO Reviewer's Guide")
    path = folder / "define.xml"
    etree.ElementTree(root).write(str(path), encoding="UTF-8", xml_declaration=True, pretty_print=True)
    aide.start(validate, path)
    shutil.copyfile(cdisc_file(STYLESHEET), folder / STYLESHEET)
    return [Output(path, "Data definition"), Output(folder / STYLESHEET, "CDISC's stylesheet for define.xml")]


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


def _add_study(root: Any, studies: list[Study]) -> Any:
    element = _add(root, "Study", OID="STUDY.CLINSITE")
    described = _add(element, "GlobalVariables")
    names = ", ".join(study.id for study in studies)
    _add(described, "StudyName", names)
    _add(described, "StudyDescription", "; ".join(study.title or study.id for study in studies))
    _add(described, "ProtocolName", names)
    return element


def _add_standard(version: Any, layout: Layout) -> None:
    edition = GUIDE_VERSIONS.get(layout.name, "Sponsor-defined")
    standards = _add(version, "def_Standards")
    _add(standards, "def_Standard", OID="STD.BIMO", Name="BIMO", Type="IG", Version=edition, Status="Final")


def _add_codelist(version: Any, item: _Item, layout: Layout) -> None:
    variable = item.variable
    codelist = _add(
        version,
        "CodeList",
        OID=f"CL.{variable.name}",
        Name=variable.label or variable.name,
        DataType="text",
        def_IsNonStandard="Yes" if item.terms else None,
    )
    for term in item.terms:
        _add(codelist, "EnumeratedItem", CodedValue=term)
    if variable.meaning == "COUNTRY":
        dictionary = "GENC" if layout.uses_genc else "ISO 3166-1"
        _add(codelist, "ExternalCodeList", Dictionary=dictionary, Version="Three-letter codes")


def _add_method(version: Any, item: _Item) -> None:
    name = item.variable.name
    method = _add(version, "MethodDef", OID=f"MT.{name}", Name=f"Derivation of {name}", Type="Computation")
    _describe(method, item.method.text)


def _method(variable: LayoutVariable, sections: list[Section]) -> Method:
    """The one that the studies share, or else each study's behind its name."""
    methods = {section.study.id: section.methods[variable.meaning] for section in sections}
    first, *others = dict.fromkeys(methods.values())
    if not others:
        return first
    return Method("Derived", "\n".join(f"{study}: {method.text}" for study, method in methods.items()))


def _add_item_group(version: Any, items: list[_Item], dataset: Dataset) -> None:
    keys = [item.variable.name for key in KEYS for item in items if item.variable.meaning == key]
    group = _add(
        version,
        "ItemGroupDef",
        OID="IG.CLINSITE",
        Name=dataset.name,
        SASDatasetName=dataset.name,
        Repeating="Yes",
        IsReferenceData="No",
        Purpose="Analysis",
        def_StandardOID="STD.BIMO",
        def_ArchiveLocationID="LF.CLINSITE",
        def_Structure=f"One record per {', '.join(keys)}",
    )
    _describe(group, dataset.label)
    for order, item in enumerate(items, 1):
        name = item.variable.name
        _add(
            group,
            "ItemRef",
            ItemOID=f"IT.CLINSITE.{name}",
            OrderNumber=order,
            Mandatory="Yes" if item.variable.meaning in ("STUDYID", "SITEID") else "No",
            KeySequence=keys.index(name) + 1 if name in keys else None,
            MethodOID=f"MT.{name}" if item.is_derived else None,
        )
    _add(group, "def_Class", Name="ADAM OTHER")
    _add(_add(group, "def_leaf", ID="LF.CLINSITE", xlink_href=FILE), "def_title", FILE)


def _add_item(version: Any, item: _Item, dataset: Dataset, length: int) -> None:
    variable = item.variable
    kind, digits = "text", None
    if variable.type != Type.TEXT:
        whole, decimals = _digits(dataset.variable(variable.name))
        length = whole + decimals
        is_float = decimals or variable.meaning in FLOATS
        kind, digits = ("float", decimals) if is_float else ("integer", None)
    definition = _add(
        version,
        "ItemDef",
        OID=f"IT.CLINSITE.{variable.name}",
        Name=variable.name,
        SASFieldName=variable.name,
        DataType=kind,
        Length=length,
        SignificantDigits=digits,
    )
    _describe(definition, variable.label)
    if item.is_coded:
        _add(definition, "CodeListRef", CodeListOID=f"CL.{variable.name}")
    source = None if item.method.origin == "Predecessor" else "Sponsor"
    origin = _add(definition, "def_Origin", Type=item.method.origin, Source=source)
    if not item.is_derived:  # a derived variable's text is in its MethodDef
        _describe(origin, item.method.text)


def _digits(numbers: Variable) -> tuple[int, int]:
    """The most before the point and the most after it. Define-XML's Length is their sum, without sign or point."""
    _, distinct = numbers.coded()
    written = [text.lstrip("-").partition(".") for text in distinct]
    before = max((len(whole) for whole, _, _ in written), default=0)
    after = max((len(fraction) for _, _, fraction in written), default=0)
    return max(before, 1), after


def _terms(variable: LayoutVariable, dataset: Dataset) -> list[str]:
    is_coded = variable.meaning in CODED and variable.type == Type.TEXT
    return sorted(set(dataset.frame[variable.name]) - {""}) if is_coded else []
