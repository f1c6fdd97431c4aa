"""The one way in for XML: no entity is expanded and no address is fetched."""

from typing import Any

from submissions.engine.findings import Location, Refusal
from submissions.formats.decoding import marked_encoding


def head_of(data: bytes) -> str:
    """The start of an XML file as text, by which its kind can be told. Nothing if it is no XML."""
    head = data[:8192].decode(marked_encoding(data) or "latin-1", errors="ignore").lstrip()
    return head if head.startswith("<") else ""


def parse_xml(data: bytes, at: Location, keeps_namespaces: bool = False) -> Any:
    """The root element. Tags and attributes lose their namespaces, which differ by edition."""
    from lxml import etree  # telling a file's kind does without it

    parser = etree.XMLParser(resolve_entities=False, no_network=True, load_dtd=False, remove_comments=True)
    if marked_encoding(data) in ("", "utf-8-sig"):
        data = data.removeprefix(b"\xef\xbb\xbf").lstrip()
    try:
        root = etree.fromstring(data, parser)
    except etree.XMLSyntaxError as error:
        message = f"The XML is damaged or cut off ({error.msg})."
        raise Refusal("xml.damaged", message, Location(at.file, row=error.lineno), "Export it again.") from error
    if (doctype := root.getroottree().docinfo.internalDTD) is not None and doctype.entities():
        raise Refusal("xml.entities", "The XML declares entities, which are not read.", at, "Export it without them.")
    if not keeps_namespaces:
        _drop_namespaces(root)
    return root


def _drop_namespaces(root: Any) -> None:
    for element in root.iter("*"):
        element.tag = element.tag.rpartition("}")[2]
        for name in [name for name in element.attrib if "}" in name]:
            element.set(name.rpartition("}")[2], element.attrib.pop(name))
