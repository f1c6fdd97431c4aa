"""A study's design in ODM XML."""

import re
from typing import Any

from acrf.engine.visits.schedule import Schedule, in_order
from submissions.engine.findings import Findings, Location
from submissions.engine.runs import Source
from submissions.engine.text import tidy
from submissions.formats.archives import read_bytes
from submissions.formats.decoding import decode, marked_encoding
from submissions.formats.xml import head_of, parse_xml

OTHER_ENCODING = re.compile(r"""<\?xml[^>]*encoding\s*=\s*["'](?!utf-?8)""", re.I)


def read_odm(source: Source, findings: Findings, encoding: str) -> Schedule | None:
    at = source.location
    versions = _versions(_parse(source, findings, encoding), at, findings)
    if not versions:
        return None
    schedule = Schedule(at.file, tidy(versions[-1].findtext("..//StudyName") or ""))
    # ODM 2 describes a form as an item group.
    forms = _defined(versions, "FormDef") or _defined(versions, "ItemGroupDef")
    for event in _events(versions):
        visit = event.get("Name") or event.get("OID", "")
        is_log = event.get("Type") == "Common"
        for reference in event.iter("FormRef", "ItemGroupRef"):
            oid = reference.get("FormOID") or reference.get("ItemGroupOID") or ""
            form = forms.get(oid)
            name, title = ("", "") if form is None else (form.get("Name"), form.findtext("Description/TranslatedText"))
            place = Location(at.file, row=reference.sourceline)
            schedule.add(visit, name or oid, oid, tidy(title or ""), is_log=is_log, at=place)
    return schedule


def _parse(source: Source, findings: Findings, encoding: str) -> Any:
    data = read_bytes(source)
    if not marked_encoding(data) and not OTHER_ENCODING.match(head_of(data)):
        # An editor saves it in a code page, and says nothing.
        data = decode(data, source.location, findings, encoding).encode()
    return parse_xml(data, source.location)


def _is_design(version: Any) -> bool:
    return version.find("StudyEventDef") is not None or version.find("Include") is not None


def _versions(root: Any, at: Location, findings: Findings) -> list[Any]:
    """The last metadata version that has study events or includes another, after those that it includes."""
    every = list(root.iter("MetaDataVersion"))
    designs = list(filter(_is_design, every))
    versions = designs[-1:]
    while versions and (include := versions[0].find("Include")) is not None:
        oid = include.get("MetaDataVersionOID", "")
        earlier = [version for version in every if version.get("OID") == oid and version not in versions]
        if not earlier:
            message = f"The design includes the metadata version “{oid}”, which is not here, so visits may be missing."
            findings.warning("matrix.version-missing", message, at, "Export the whole design.")
            break
        versions.insert(0, earlier[-1])
    if others := [design.get("OID", "") for design in designs if design not in versions]:
        message = f"The last metadata version, “{versions[-1].get('OID', '')}”, is read, and not the others"
        findings.note("matrix.other-versions", message, at, items=others)
    return versions


def _defined(versions: list[Any], tag: str) -> dict[str, Any]:
    """A later definition replaces the one that it includes."""
    return {element.get("OID"): element for version in versions for element in version.iter(tag)}


def _events(versions: list[Any]) -> list[Any]:
    """In the order of the latest protocol."""
    protocols = (list(version.iter("StudyEventRef")) for version in reversed(versions))
    orders = {}
    for n, reference in enumerate(next(filter(None, protocols), [])):
        orders[reference.get("StudyEventOID")] = reference.get("OrderNumber") or str(n)
    events = list(_defined(versions, "StudyEventDef").values())
    return [events[n] for n in in_order([orders.get(event.get("OID"), "") for event in events])]
