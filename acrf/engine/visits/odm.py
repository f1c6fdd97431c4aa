"""A study's design in ODM XML."""

from typing import Any

from acrf.engine.visits.schedule import Schedule, in_order
from submissions.formats.findings import Location
from submissions.formats.text import tidy


def read_odm(root: Any, at: Location) -> Schedule | None:
    versions = [each for each in root.iter("MetaDataVersion") if each.find("StudyEventDef") is not None]
    if not versions:
        return None
    version, schedule = versions[-1], Schedule(at.file, tidy(root.findtext(".//StudyName") or ""))
    # ODM 2 describes a form as an item group.
    forms = {each.get("OID"): each for each in list(version.iter("FormDef")) or version.iter("ItemGroupDef")}
    orders = {
        each.get("StudyEventOID"): each.get("OrderNumber") or str(n)
        for n, each in enumerate(version.iter("StudyEventRef"))
    }
    events = list(version.iter("StudyEventDef"))
    for event in (events[n] for n in in_order([orders.get(each.get("OID"), "") for each in events])):
        for reference in event.iter("FormRef", "ItemGroupRef"):
            oid = reference.get("FormOID") or reference.get("ItemGroupOID") or ""
            form = forms.get(oid)
            name, title = ("", "") if form is None else (form.get("Name"), form.findtext("Description/TranslatedText"))
            is_log, place = event.get("Type") == "Common", Location(at.file, row=reference.sourceline)
            schedule.add(event.get("Name", ""), name or oid, oid, tidy(title or ""), is_log=is_log, at=place)
    return schedule
