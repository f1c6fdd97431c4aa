"""Joining the FDF's sites to the study's."""

from collections import Counter
from collections.abc import Iterable

from bimo.engine.fdf import places
from bimo.engine.fdf.completeness import check_complete
from bimo.engine.fdf.corrections import Correction
from bimo.engine.fdf.entries import CORRECT_IT, SiteEntry
from bimo.engine.fdf.renumbering import match_numbers
from bimo.engine.fdf.sites import Site, interpret
from bimo.engine.spec.layouts import Layout
from bimo.engine.study.identifiers import match_ids
from bimo.engine.study.model import Study
from bimo.engine.study.records import SUBJECTS
from submissions.engine.findings import Findings, Location
from submissions.engine.runs import Source


def match_entries(
    entries: list[SiteEntry],
    site_ids: list[str],
    at: Location,
    findings: Findings,
    corrections: Iterable[Correction] = (),
) -> dict[str, SiteEntry]:
    """Each of the data's sites that the FDF has."""
    numbers = [entry.id.text for entry in entries]
    uncorrected, matches = match_ids(numbers, site_ids), match_numbers(numbers, site_ids, corrections)
    matched = {}
    for entry in entries:
        written = entry.id.text
        if written not in matches:
            message = f"Site {written} is in the FDF but has no subject in the data, so it is not in clinsite."
            findings.warning(
                "fdf.site-not-in-data",
                message,
                entry.id.at,
                "If it screened subjects, write its number as the data does.",
            )
            continue
        matched[matches[written]] = entry
        if written not in uncorrected:
            message = "Site numbers are read as they were corrected in the browser"
            findings.note("fdf.site-matched", message, at, items=[f"{written} as {matches[written]}"])
        elif matches[written] != written:
            message = "Site numbers are matched despite leading zeros or letter case"
            findings.note("fdf.site-matched", message, at, items=[f"{written} as {matches[written]}"])
    return matched


def report_missing(sites: list[str], fdf: Source | None, findings: Findings) -> None:
    if sites and fdf:
        message = "Sites in the data but not in the FDF have no investigator or address"
        findings.error("fdf.site-missing", message, fdf.location, "Add them to the FDF.", sites)
    elif sites:
        message = "There is no FDF, so investigators, addresses and disclosures are missing."
        findings.warning("fdf.absent", message, remedy="Add the financial disclosure workbook.")


def study_sites(study: Study, entries: dict[str, SiteEntry]) -> dict[str, Site]:
    countries = site_values(study, "COUNTRY")
    return {
        site_id: joined_site(site_id, entries.get(site_id), countries.get(site_id, ""), study.layout, study.findings)
        for site_id in study.sites
    }


def joined_site(site_id: str, entry: SiteEntry | None, country: str, layout: Layout, findings: Findings) -> Site:
    """`entry` is None for a site that the FDF lacks. `country` is the site's by the data."""
    site = interpret(entry, site_id, findings) if entry else Site(site_id)
    in_data = places.country_code(country)
    if entry and site.country and in_data and site.country != in_data:
        message = f"Site {site_id} is in {site.country} by the FDF, which is used, and in {in_data} by the data."
        findings.warning("fdf.country-differs", message, entry.cells["Country"].at, CORRECT_IT)
    site.country = site.country or in_data
    site.state = places.state_name(site.state, site.country)
    if site.country in places.GENC_ONLY and not layout.uses_genc:
        message = "ISO 3166 has no code for the country, so GENC's is used, at sites"
        findings.warning("fdf.country-not-iso", message, remedy="Explain it in the reviewer's guide.", items=[site_id])
    if entry:
        check_complete(site, entry, findings)
    return site


def site_values(study: Study, variable: str) -> dict[str, str]:
    """Each site's most common value of a subject-level variable, such as COUNTRY."""
    subjects = study.data[SUBJECTS]
    if not subjects.has(variable):
        return {}
    values = subjects.variable(variable).text()
    counts = Counter(zip(study.subjects["SITEID"].tolist(), values.tolist(), strict=True))
    commonest: dict[str, str] = {}
    for site, value in sorted(counts, key=lambda pair: (-counts[pair], pair)):
        if value:
            commonest.setdefault(site, value)
    return commonest
