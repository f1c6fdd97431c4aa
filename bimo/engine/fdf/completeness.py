"""Whether a site has the address and contact details that its country calls for."""

import re

from bimo.engine.fdf import places
from bimo.engine.fdf.entries import CORRECT_IT, SiteEntry
from bimo.engine.fdf.sites import Site
from submissions.engine.findings import Findings, Location


def check_complete(site: Site, entry: SiteEntry, findings: Findings) -> None:
    if site.country == "USA" and site.postal:
        _check_zip_code(site, entry, findings)
    _check_state(site, entry, findings)
    if lacking := lacking_details(site):
        at = Location(entry.id.at.file, entry.id.at.sheet)
        item = f"site {site.id} ({', '.join(lacking)})"
        findings.warning("fdf.incomplete", "Contact details are missing", at, CORRECT_IT, [item])


def _check_zip_code(site: Site, entry: SiteEntry, findings: Findings) -> None:
    """Also puts back the leading zeros that a spreadsheet drops."""
    if site.postal.isdigit() and len(site.postal) in (3, 4):
        site.postal = site.postal.zfill(5)
        at = Location(entry.id.at.file, entry.id.at.sheet)
        message = "ZIP codes that have lost their leading zeros are written in full"
        findings.note("fdf.zip-padded", message, at, items=[f"site {site.id} ({site.postal})"])
    if not re.fullmatch(r"\d{5}([- ]?\d{4})?", site.postal):
        message = f"Site {site.id}: the postal code “{site.postal}” is no ZIP code."
        findings.warning("fdf.address", message, entry.cells["Postal Code"].at, "Write it as 02139 or 02139-4307.")


def _check_state(site: Site, entry: SiteEntry, findings: Findings) -> None:
    if places.is_unknown_state(site.state, site.country):
        near = " or ".join(places.nearest_states(site.state, site.country))
        message = f"Site {site.id}: “{site.state}” is no state or province of {site.country}."
        remedy = f"Did you mean {near}?" if near else "Write its name or its postal abbreviation."
        findings.warning("fdf.address", message, entry.cells["State"].at, remedy)


def lacking_details(site: Site) -> list[str]:
    needed = {"street": site.street, "city": site.city, "country": site.country}
    if site.country and (site.street or site.city):
        if places.has_states(site.country):
            needed["state"] = site.state
        if places.has_postal_codes(site.country):
            needed["postal code"] = site.postal
    if site.principal:
        needed |= {"first name": site.principal.first, "phone": site.principal.phone, "email": site.principal.email}
    return [name for name, value in needed.items() if not value]
