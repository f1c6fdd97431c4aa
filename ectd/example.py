"""A define.xml for each of the synthetic study's data folders. It describes the variables, and no more."""

import shutil
from importlib.metadata import distribution
from pathlib import Path
from typing import Any

import pyreadstat
from lxml import etree
from lxml.builder import ElementMaker

from submissions.example.study import STUDYID, ExampleStudy

ODM, DEF, XLINK = "http://www.cdisc.org/ns/odm/v1.3", "http://www.cdisc.org/ns/def/v2.1", "http://www.w3.org/1999/xlink"
STYLESHEET = "define2-1.xsl"
odm = ElementMaker(namespace=ODM, nsmap={None: ODM, "def": DEF, "xlink": XLINK})
extension = ElementMaker(namespace=DEF)


def write(study: ExampleStudy, folder: Path) -> None:
    _write_define(study, folder / "data/sdtm", "SDTMIG", "3.4", "Tabulation")
    _write_define(study, folder / "data/adam", "ADaMIG", "1.3", "Analysis")


def _write_define(study: ExampleStudy, folder: Path, guide: str, edition: str, purpose: str) -> None:
    standard = extension.Standard(OID="STD.1", Name=guide, Type="IG", Version=edition, Status="Final")
    version = odm.MetaDataVersion(
        {f"{{{DEF}}}DefineVersion": "2.1.0"}, extension.Standards(standard), OID="MDV.1", Name=f"{STUDYID}, {guide}"
    )
    headers = [pyreadstat.read_xport(str(path), metadataonly=True)[1] for path in sorted(folder.glob("*.xpt"))]
    version.extend(_dataset(header, purpose) for header in headers)
    version.extend(_variable(header, name) for header in headers for name in header.column_names)
    names = odm.GlobalVariables(
        odm.StudyName(STUDYID), odm.StudyDescription(study.design.title), odm.ProtocolName(STUDYID)
    )
    root = odm.ODM(
        {f"{{{DEF}}}Context": "Other"},
        odm.Study(names, version, OID=STUDYID),
        ODMVersion="1.3.2",
        FileType="Snapshot",
        FileOID=f"DEF.{guide}",
        CreationDateTime="2025-09-01T00:00:00",
    )
    root.addprevious(etree.ProcessingInstruction("xml-stylesheet", f'type="text/xsl" href="{STYLESHEET}"'))
    etree.ElementTree(root).write(str(folder / "define.xml"), encoding="UTF-8", xml_declaration=True, pretty_print=True)
    stylesheet = distribution("defineutils").locate_file(f"defineutils/definehtml/{STYLESHEET}")
    shutil.copyfile(str(stylesheet), folder / STYLESHEET)


def _description(text: str | None) -> list[Any]:
    return [odm.Description(odm.TranslatedText(text))] if text else []


def _dataset(header: Any, purpose: str) -> Any:
    name = header.table_name
    file = f"{name.lower()}.xpt"
    references = [
        odm.ItemRef(ItemOID=f"IT.{name}.{variable}", OrderNumber=str(order), Mandatory="No")
        for order, variable in enumerate(header.column_names, 1)
    ]
    return odm.ItemGroupDef(
        {f"{{{DEF}}}ArchiveLocationID": f"LF.{name}", f"{{{DEF}}}Structure": "Synthetic records"},
        *_description(header.file_label),
        *references,
        extension.leaf({f"{{{XLINK}}}href": file}, extension.title(file), ID=f"LF.{name}"),
        OID=f"IG.{name}",
        Name=name,
        SASDatasetName=name,
        Repeating="No" if name in ("DM", "ADSL") else "Yes",
        Purpose=purpose,
    )


def _variable(header: Any, name: str) -> Any:
    return odm.ItemDef(
        *_description(header.column_names_to_labels[name]),
        OID=f"IT.{header.table_name}.{name}",
        Name=name,
        SASFieldName=name,
        DataType="text" if header.readstat_variable_types[name] == "string" else "float",
        Length=str(header.variable_storage_width[name]),
    )
