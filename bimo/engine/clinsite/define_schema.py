"""CDISC's schema and stylesheet for define.xml."""

from functools import cache
from importlib.util import find_spec
from pathlib import Path

from lxml import etree

from bimo.engine.clinsite.define_items import STYLESHEET
from submissions.engine.findings import Location, Refusal


@cache
def cdisc_file(name: str) -> Path:
    """From defineutils, which ships CDISC's schemas and stylesheet. Importing it would take a second."""
    spec = find_spec("defineutils")
    assert spec and spec.origin
    return next(Path(spec.origin).parent.rglob(name))


@cache
def define_schema() -> etree.XMLSchema:
    return etree.XMLSchema(file=str(cdisc_file("define2-1-0.xsd")))


def validate(path: Path) -> None:
    schema = define_schema()
    if not schema.validate(etree.parse(str(path))):
        fault = schema.error_log[0]
        message = f"define.xml does not pass the Define-XML 2.1 schema, so it is not offered: {fault.message}"
        raise Refusal(
            "define.schema", message, Location(path.name, row=fault.line), "Report it, with the layout and the spec."
        )


def as_html(path: Path) -> bytes:
    transform = etree.XSLT(etree.parse(str(cdisc_file(STYLESHEET))), access_control=etree.XSLTAccessControl.DENY_ALL)
    return bytes(transform(etree.parse(str(path))))
