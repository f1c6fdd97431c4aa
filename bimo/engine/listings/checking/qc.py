"""The QC report: what was printed, against the source records and against clinsite."""

from collections import Counter

import numpy as np

from bimo.engine.clinsite.counts import Tally, did_not_occur
from bimo.engine.listings.checking.read_back import Printed
from bimo.engine.listings.checking.site_grid import SiteGrid
from bimo.engine.listings.printing.listing import Listing
from bimo.engine.spec.rules import SUBJECT_COUNTS
from bimo.engine.study.deviations import GRADE_CLASS
from bimo.engine.study.model import Study
from bimo.engine.study.phrases import Importance
from bimo.engine.study.records import Records
from submissions.engine.findings import Location, counted
from submissions.formats.conditions.selection import select
from submissions.formats.pdf.reading.printed_rows import squeezed
from submissions.formats.spreadsheets.writer import Cell, Rows

ROWS = ["Site", "Listing", "Title", "Dataset", "Source Records", "Rows Printed", "Every Cell Read Back", "Result"]
COUNTS = ["Site", "Listing", "clinsite Variables", "In clinsite", "Not Counted by Rule", "In the Listing", "Result"]
AGREES, DIFFERS = "Agrees", "DIFFERS"


def check_listings(
    study: Study,
    tallies: dict[str, Tally],
    listings: list[Listing],
    sites: list[str],
    printed: dict[tuple[str, int], Printed],
) -> tuple[SiteGrid, dict[str, Rows]]:
    grid = SiteGrid(
        study.id,
        "",
        {each.planned.number: each.planned.row["Title"] for each in listings},
        {site: {} for site in sites},
    )
    rows: list[list[Cell]] = []
    counts: list[list[Cell]] = []
    for tag, listing in enumerate(listings):
        number, title = listing.planned.number, listing.planned.row["Title"]
        if listing.records is None:
            for site in sites:
                grid.sites[site][number] = ("no source", "")
                rows.append([site, number, title, "", None, None, "", "No source"])
            continue
        comparison = _Comparison(study, tallies, listing)
        for site in sites:
            found, source = printed[site, tag], listing.source_counts.get(site, 0)
            total = found.subjects.total()
            is_whole = found.is_faithful and total == source
            rows.append(
                [
                    site,
                    number,
                    title,
                    listing.records.name,
                    source,
                    total,
                    "Y" if found.is_faithful else "N",
                    AGREES if is_whole else DIFFERS,
                ]
            )
            if not is_whole:
                message = f"Listing {number}, as read back from the PDF, differs from its source at"
                item = f"site {site} ({counted(source, 'record')}, {counted(total, 'row')})"
                study.findings.error(
                    "qc.rows",
                    message,
                    Location("listings-by-site.pdf"),
                    "Build again. If it happens again, report it.",
                    [item],
                )
            compared = comparison.at(site, found)
            counts += [compared] if compared else []
            grid.sites[site][number] = (
                str(total),
                "error" if not is_whole else "warning" if compared and compared[-1] == DIFFERS else "",
            )
    differing = sum(row[-1] == DIFFERS for row in [*rows, *counts])
    total = sum(found.subjects.total() for found in printed.values())
    grid.summary = (
        f"{counted(total, 'row')} read back from the PDF and {counted(len(counts), 'count')} compared with "
        f"clinsite: {counted(differing, 'difference')}."
    )
    return grid, {"Rows": [ROWS, *rows], "Counts": [COUNTS, *counts]}


class _Comparison:
    """One listing against the clinsite counts that should equal it."""

    def __init__(self, study: Study, tallies: dict[str, Tally], listing: Listing):
        self.study, self.number = study, listing.planned.number
        self.variables = [name for name in listing.planned.checks if name in study.layout]
        if not all(name in tallies for name in self.variables):
            self.variables = []
        own = [tallies[name] for name in self.variables]
        self.of_subjects = any(name in SUBJECT_COUNTS for name in self.variables)
        subjects = study.subjects if "SCREEN" in self.variables else study.subjects[study.subjects["SAFPOP"]]
        self.eligible = set(map(squeezed, subjects["USUBJID"].tolist())) if own else set()
        self.counted: Counter[str] = Counter()
        self.by_rule: Counter[str] = Counter()
        for tally in own:
            sites = study.of_subjects("SITEID", tally.records, "")
            self.counted.update(sites[tally.rows].tolist())
        if own and not self.of_subjects:
            self.by_rule.update(_sites_of_uncounted(own, listing, study))

    def at(self, site: str, printed: Printed) -> list[Cell] | None:
        if not self.variables:
            return None
        listed = sum(
            1 if self.of_subjects else rows for subject, rows in printed.subjects.items() if subject in self.eligible
        )
        expected, names = self.counted[site] + self.by_rule[site], " + ".join(self.variables)
        if listed != expected:
            self.study.findings.warning(
                "qc.counts",
                f"Listing {self.number} does not agree with clinsite's {names} at",
                Location(variable=self.variables[0]),
                "Compare the listing's Population and Where with the variable's Programming Note.",
                [f"site {site} ({listed} listed, {expected} expected)"],
            )
        return [
            site,
            self.number,
            names,
            self.counted[site],
            self.by_rule[site],
            listed,
            AGREES if listed == expected else DIFFERS,
        ]


def _sites_of_uncounted(tallies: list[Tally], listing: Listing, study: Study) -> list[str]:
    """One entry for each record that is listed, and that the counts' rules leave out on purpose."""
    sites: list[str] = []
    for records in dict.fromkeys(tally.records for tally in tallies):
        of_these = [tally for tally in tallies if tally.records is records]
        left_out = [rows for tally in of_these for rows in (tally.repeats, _fatal_left_out(tally, study))]
        if listing.records is records and any(tally.rule.is_default for tally in of_these):
            left_out.append(_named_in_a_warning(records, of_these[0], listing, study))
        uncounted = np.setdiff1d(np.concatenate(left_out), np.concatenate([tally.rows for tally in of_these]))
        sites += study.of_subjects("SITEID", records, "")[uncounted].tolist()
    return sites


def _named_in_a_warning(records: Records, tally: Tally, listing: Listing, study: Study) -> np.ndarray:
    """Events that did not occur, and deviations of no known grade."""
    named = did_not_occur(records)
    if tally.rule.variable in ("IMPDEV", "NOIMPDEV") and (classes := records.derived(GRADE_CLASS)):
        named = named | (classes.values == Importance.UNKNOWN).to_numpy()
    is_listed = select(records, listing.planned.row["Where"]).mask & study.of_subjects("SAFPOP", records, False)
    return np.flatnonzero(named & is_listed)


def _fatal_left_out(tally: Tally, study: Study) -> np.ndarray:
    """Serious events that are listed, and that SAE leaves out because they were fatal."""
    records = tally.records
    tests = [test for name, test in [("AESDTH", 'AESDTH="Y"'), ("AEOUT", 'AEOUT="FATAL"')] if records.dataset.has(name)]
    if tally.rule.variable != "SAE" or not tests or not records.dataset.has("AESER"):
        return tally.rows[:0]
    fatal = select(records, f'AESER="Y" and ({" or ".join(tests)})').mask & study.of_subjects("SAFPOP", records, False)
    return np.setdiff1d(np.flatnonzero(fatal), np.concatenate([tally.rows, tally.repeats]))
