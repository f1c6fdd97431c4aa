"""An FDF for the regulatory lead to fill in."""

from submissions.formats.spreadsheets.writer import Rows

HEADINGS = [
    "Site", "Institution", "Role", "Last Name", "First Name", "Middle Initial", "Amount", "Phone", "Fax", "Email",
    "Street", "City", "State", "Postal Code", "Country", "Under IND",
]  # fmt: skip
ADVICE = {
    "Site": "Use one row for each person. Below a site's first row, its number and address may be left blank.",
    "Role": "Principal Investigator, once for each site, or Sub-Investigator.",
    "Amount": "In US dollars: $30,000, <25k, None (nothing to disclose), not obtained, or unknown. A blank is unknown.",
    "Country": "Its English name, or its two- or three-letter code.",
    "Under IND": "Y or N, only where the site differs from the study.",
}


def template_sheets(countries: dict[str, str]) -> dict[str, Rows]:
    """`countries` holds each site of the data, with its country where that is known."""
    known = [
        {"Site": site, "Role": "Principal Investigator", "Country": country} for site, country in countries.items()
    ]
    return {
        "FDF": [HEADINGS, *([row.get(heading, "") for heading in HEADINGS] for row in known)],
        "How to fill it in": [["Column", "What goes in it"], *ADVICE.items()],
    }
