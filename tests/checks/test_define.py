"""define.xml against the files of a package."""

import pandas as pd
import pikepdf
import pyreadstat
import pytest

from submissions.checks.package.define import check_define
from submissions.checks.package.tree import DataFolder, Standard, Tree
from submissions.engine.findings import Findings
from submissions.engine.runs import Source
from tests.pdfs import write_pdf

LONG_LABEL = "Result or Finding in the Units in Which It Was Collected"
DEFINE = f"""<?xml version="1.0"?>
<?xml-stylesheet type="text/xsl" href="define.xsl"?>
<ODM xmlns="http://www.cdisc.org/ns/odm/v1.3" xmlns:def="http://www.cdisc.org/ns/def/v2.1"
 xmlns:xlink="http://www.w3.org/1999/xlink" xmlns:arm="http://www.cdisc.org/ns/arm/v1.0">
<def:AnnotatedCRF><def:DocumentRef leafID="CRF"/></def:AnnotatedCRF>
<def:ValueListDef OID="VL">
 <ItemRef ItemOID="TEMP"><def:WhereClauseRef WhereClauseOID="W1"/></ItemRef>
 <ItemRef ItemOID="BP2"><def:WhereClauseRef WhereClauseOID="W2"/></ItemRef></def:ValueListDef>
<def:WhereClauseDef OID="W1"><RangeCheck Comparator="EQ" def:ItemOID="CD"><CheckValue>TEMP</CheckValue></RangeCheck>
</def:WhereClauseDef>
<def:WhereClauseDef OID="W2"><RangeCheck Comparator="EQ" def:ItemOID="CD"><CheckValue>BP2</CheckValue></RangeCheck>
</def:WhereClauseDef>
<ItemGroupDef OID="VS" Name="VS" def:ArchiveLocationID="LF">
 <Description><TranslatedText xml:lang="fr">Signes vitaux</TranslatedText>
 <TranslatedText xml:lang="en">Vital Signs</TranslatedText></Description>
 <ItemRef ItemOID="RES" OrderNumber="2"/><ItemRef ItemOID="CD" OrderNumber="1"/><ItemRef ItemOID="SEQ" OrderNumber="3"/>
 <ItemRef ItemOID="DTC" OrderNumber="10"/><ItemRef ItemOID="POS" OrderNumber="11" def:HasNoData="Yes"/>
 <def:leaf ID="LF" xlink:href="vs.xpt"/></ItemGroupDef>
<ItemGroupDef OID="NV" Name="NV" def:HasNoData="Yes"/>
<ItemDef OID="CD" Name="VSTESTCD" DataType="text" Length="4"/>
<ItemDef OID="RES" Name="VSORRES" DataType="text" Length="2"><def:ValueListRef ValueListOID="VL"/>
 <Description><TranslatedText>{LONG_LABEL}</TranslatedText></Description></ItemDef>
<ItemDef OID="SEQ" Name="VSSEQ" DataType="integer" Length="3"/>
<ItemDef OID="DTC" Name="VSDTC" DataType="date"><def:Origin><def:DocumentRef leafID="CRF">
 <def:PDFPageRef Type="PhysicalRef" FirstPage="1" LastPage="2"/></def:DocumentRef></def:Origin></ItemDef>
<ItemDef OID="POS" Name="VSPOS" DataType="text" Length="8"/>
<ItemDef OID="TEMP" Name="T" DataType="float"><def:Origin><def:DocumentRef leafID="CRF">
 <def:PDFPageRef Type="PhysicalRef" PageRefs="1 3 4"/></def:DocumentRef></def:Origin></ItemDef>
<ItemDef OID="BP2" Name="B" DataType="float"><def:Origin><def:DocumentRef leafID="CRF">
 <def:PDFPageRef Type="PhysicalRef" PageRefs="2"/></def:DocumentRef></def:Origin></ItemDef>
<arm:ResultDisplay OID="T1"><def:DocumentRef leafID="CSR"><def:PDFPageRef Type="NamedDestination" PageRefs="IDX"/>
</def:DocumentRef></arm:ResultDisplay>
<def:leaf ID="CRF" xlink:href="acrf.pdf"/><def:leaf ID="CSR" xlink:href="../docs/the%20report.pdf#page=2"/>
</ODM>"""
VERSION_1 = """<ODM xmlns="http://www.cdisc.org/ns/odm/v1.2" xmlns:def="http://www.cdisc.org/ns/def/v1.0"
 xmlns:xlink="http://www.w3.org/1999/xlink"><def:leaf ID="CRF" xlink:href="acrf.pdf"/>
<ItemGroupDef Name="VS" def:Label="Vitals"><ItemRef ItemOID="CD"/><def:leaf ID="LF" xlink:href="vs.xpt"/></ItemGroupDef>
<ItemDef OID="CD" Name="VSTESTCD" DataType="text" Length="4" Origin="CRF Pages 1, 5, 9"/></ODM>"""
CRF_PAGES = [
    ("Temperature taken orally", "VSORRES when VSTESTCD = TEMP\n--DTC"),
    ("Blood pressure", "VSORRES when VSTESTCD = BP1, etc."),
    ("Unscheduled", "See page 1"),
    ("Temperature taken orally", ""),
    ("Adverse events", "AETERM"),
]


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    top = tmp_path_factory.mktemp("package")
    write_pdf(top / "docs/the report.pdf", "One", "Two", link_to=1)
    with pikepdf.open(write_pdf(top / "blank.pdf", *(printed for printed, _ in CRF_PAGES))) as pdf:
        for page, (_, note) in zip(pdf.pages, CRF_PAGES, strict=True):
            page.Annots = [pikepdf.Dictionary(Subtype=pikepdf.Name.FreeText, Contents=note)]
        pdf.save(top / "acrf.pdf")
    frame = pd.DataFrame({"VSTESTCD": ["TEMP"], "VSORRES": ["37"], "VSSEQ": [1.0], "VSDTC": ["2020-01-01"]})
    labels = {"VSORRES": LONG_LABEL[:40]}
    pyreadstat.write_xport(frame, str(top / "vs.xpt"), "Vital Signs", labels, "VS", file_format_version=5)
    return {
        "sdtm/vs.xpt": top / "vs.xpt",
        "sdtm/acrf.pdf": top / "acrf.pdf",
        "sdtm/define.xsl": top / "blank.pdf",
        "docs/the report.pdf": top / "docs/the report.pdf",
    }


def checked(tmp_path, files, text=DEFINE):
    (tmp_path / "define.xml").write_text(text, encoding="utf-8")
    define = Source(tmp_path / "define.xml", "sdtm/define.xml")
    tree = Tree([define, *(Source(path, name) for name, path in files.items())])
    datasets = {name[5:-4].upper(): source for name, source in tree.files.items() if name.endswith(".xpt")}
    findings = Findings()
    check_define(DataFolder("sdtm", Standard.SDTM, datasets, define), tree, findings)
    return {finding.code.removeprefix("package.define-"): finding for finding in findings.all()}


def test_what_is_legal_gets_no_finding(tmp_path, files):
    assert checked(tmp_path, files) == {}


@pytest.mark.parametrize(
    ("right", "wrong", "code", "item"),
    [
        ('"vs.xpt"', '"VS.xpt"', "leaf", "VS.xpt (capitals differ from sdtm/vs.xpt)"),
        ("define.xsl", "other.xsl", "stylesheet", "other.xsl"),
        ("../docs/the%20", "C:/", "absolute", "C:/report.pdf"),
        ("../docs/the%20", "../../", "outside", "../../report.pdf"),
        ('Name="NV" def:HasNoData="Yes"', 'Name="NV"', "no-leaf", "NV"),
        ('leafID="CSR"', 'leafID="SAP"', "undefined", "leaf SAP"),
        ('Name="VS"', 'Name="XV"', "dataset-name", "vs.xpt (XV in define.xml, VS in the file)"),
        ('"11" def:HasNoData="Yes"', '"11"', "variable-absent", "VS.VSPOS"),
        ('<ItemRef ItemOID="SEQ" OrderNumber="3"/>', "", "variable-undescribed", "VS.VSSEQ"),
        ('"integer"', '"text"', "type", "VS.VSSEQ (text in define.xml, numeric in the file)"),
        ('Length="4"', 'Length="8"', "length", "VS.VSTESTCD (8 in define.xml, 4 in the file)"),
        ("Result or", "Result Or", "label", "VS.VSORRES (“Result Or"),
        ('OrderNumber="1"', 'OrderNumber="4"', "order", "VS (VSORRES comes next in define.xml, VSTESTCD in the file)"),
        ("#page=2", "#page=3", "page", "page 3 of the report.pdf, which has 2 pages (CSR)"),
        ('"1 3 4"', '"1 6"', "page", "page 6 of acrf.pdf, which has 5 pages (TEMP)"),
        ('"IDX"', '"IDX T2"', "destination", "T2 in the report.pdf (T1)"),
        ('"1 3 4"', '"1 2 5"', "not-annotated", "VS.VSORRES (TEMP) on pages 2 5"),
    ],
)
def test_one_fault_is_one_finding(tmp_path, files, right, wrong, code, item):
    found = checked(tmp_path, files, DEFINE.replace(right, wrong))
    assert list(found) == [code]
    (told,) = found[code].items
    assert told.startswith(item)


def test_every_dataset_is_described_but_for_the_parts_of_a_split_one(tmp_path, files):
    more = {"sdtm/xx.xpt": files["sdtm/vs.xpt"], "sdtm/split/vs1.xpt": files["sdtm/vs.xpt"]}
    assert checked(tmp_path, files | more)["undescribed"].items == ("xx.xpt",)


def test_files_that_cannot_be_read_are_named(tmp_path, files):
    swapped = {"sdtm/vs.xpt": files["sdtm/acrf.pdf"], "sdtm/acrf.pdf": files["sdtm/vs.xpt"]}
    assert checked(tmp_path, files | swapped)["not-compared"].items == tuple(swapped)


def test_version_1_has_its_labels_and_pages_in_attributes(tmp_path, files):
    found = checked(tmp_path, files, VERSION_1)
    assert found["label"].items == ("VS (“Vitals” in define.xml, “Vital Signs” in the file)",)
    assert found["page"].items == ("page 9 of acrf.pdf, which has 5 pages (CD)",)
    assert found["not-annotated"].items == ("VS.VSTESTCD on page 5",)


def test_damaged_xml_is_one_finding_with_its_line(tmp_path, files):
    found = checked(tmp_path, files, DEFINE.replace("</def:AnnotatedCRF>", "</def:Annotated>"))
    assert list(found) == ["unreadable"]
    assert found["unreadable"].location.row == 5
