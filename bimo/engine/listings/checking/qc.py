"""The QC report: what was printed, against the source records and against clinsite."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from bimo.engine.clinsite.counts import Tally, did_not_occur
from bimo.engine.listings.checking.read_back import Printed
from bimo.engine.listings.checking.site_grid import GridCell, SiteGrid
from bimo.engine.listings.printing.listing import Listing
from bimo.engine.spec.rules import SUBJECT_COUNTS
from bimo.engine.study.deviations import GRADE_CLASS
from bimo.engine.study.model import Study
from bimo.engine.study.phrases import Importance
from bimo.engine.study.records import Records
from submissions.engine.findings import Location, counted
from submissions.formats.conditions.selection import mask_of
from submissions.formats.pdf.reading.printed_rows import squeezed
from submissions.formats.spreadsheets.writer import Rows

ROWS = ["Site", "Listing", "Title", "Dataset", "Source Records", "Rows Printed", "Every Cell Read Back", "Result"]
COUNTS = ["Site", "Listing", "clinsite Variables", "In clinsite", "Not Counted by Rule", "In the Listing", "Result"]
AGREES, DIFFERS = "Agrees", "DIFFERS"


class _RowCheck(NamedTuple):
    """A line of the Rows sheet."""

    site: str
    listing: str
    title: str
    dataset: str = ""
    source_records: int | None = None
    rows_printed: int | None = None
    every_cell_read_back: str = ""
    result: str = "No source"


class _CountCheck(NamedTuple):
    """A line of the Counts sheet."""

    site: str
    listing: str
    variables: str
    in_clinsite: int
    not_counted_by_rule: int
    in_listing: int
    result: str


def check_listings(
    study: Study,
    tallies: dict[str, Tally],
    listings: list[Listing],
    sites: list[str],
    printed: dict[tuple[str, int], Printed],
) -> tuple[SiteGrid, dict[str, Rows]]:
    cells: dict[str, dict[str, GridCell]] = {site: {} for site in sites}
    rows: list[_RowCheck] = []
    counts: list[_CountCheck] = []
    titles = {listing.planned.number: listing.planned.row["Title"] for listing in listings}
    for tag, listing in enumerate(listings):
        number = listing.planned.number
        if listing.records is None:
            for site in sites:
                cells[site][number] = GridCell("no source")
                rows.append(_RowCheck(site, number, listing.planned.row["Title"]))
            continue
        comparison = _Comparison(study, tallies, listing)
        for site in sites:
            row = _check_rows(study, listing, listing.records.name, site, printed[site, tag])
            count = comparison.at(site, printed[site, tag])
            rows.append(row)
            if count:
                counts.append(count)
            cells[site][number] = GridCell(str(row.rows_printed), _severity(row, count))
    grid = SiteGrid(study.id, _summary(printed, rows, counts), titles, cells)
    # As bare tuples, since the process that writes them would load this module, and pandas, for their classes.
    return grid, {"Rows": [ROWS, *(row[:] for row in rows)], "Counts": [COUNTS, *(row[:] for row in counts)]}


def _check_rows(study: Study, listing: Listing, dataset: str, site: str, printed: Printed) -> _RowCheck:
    planned = listing.planned
    in_source, in_file = listing.source_counts.get(site, 0), printed.subjects.total()
    is_whole = printed.is_faithful and in_file == in_source
    if not is_whole:
        message = f"Listing {planned.number}, as read back from the PDF, differs from its source at"
        remedy = "Build again. If it happens again, report it."
        item = f"site {site} ({counted(in_source, 'record')}, {counted(in_file, 'row')})"
        study.findings.error("qc.rows", message, Location("listings-by-site.pdf"), remedy, [item])
    return _RowCheck(
        site=site,
        listing=planned.number,
        title=planned.row["Title"],
        dataset=dataset,
        source_records=in_source,
        rows_printed=in_file,
        every_cell_read_back="Y" if printed.is_faithful else "N",
        result=AGREES if is_whole else DIFFERS,
    )


def _severity(row: _RowCheck, count: _CountCheck | None) -> str:
    if row.result == DIFFERS:
        return "error"
    return "warning" if count and count.result == DIFFERS else ""


def _summary(printed: dict[tuple[str, int], Printed], rows: list[_RowCheck], counts: list[_CountCheck]) -> str:
    results = [row.result for row in rows] + [count.result for count in counts]
    total = sum(found.subjects.total() for found in printed.values())
    return (
        f"{counted(total, 'row')} read back from the PDF and {counted(len(counts), 'count')} compared with "
        f"clinsite: {counted(results.count(DIFFERS), 'difference')}."
    )


class _Comparison:
    """One listing against the clinsite counts that should equal it."""

    def __init__(self, study: Study, tallies: dict[str, Tally], listing: Listing):
        self.study, self.number = study, listing.planned.number
        self.variables = [name for name in listing.planned.checks if name in study.layout]
        if not all(name in tallies for name in self.variables):
            self.variables = []
        self.of_subjects = any(name in SUBJECT_COUNTS for name in self.variables)
        self.eligible: set[str] = set()  # the subjects whom the counts cover, as their ids are read back
        self.counted: Counter[str] = Counter()  # by site
        self.by_rule: Counter[str] = Counter()  # by site: listed, and left out of the counts on purpose
        if self.variables:
            self._count([tallies[name] for name in self.variables], listing)

    def _count(self, tallies: list[Tally], listing: Listing) -> None:
        subjects = self.study.subjects
        ids = subjects["USUBJID"] if "SCREEN" in self.variables else subjects["USUBJID"][subjects["SAFPOP"]]
        self.eligible.update(map(squeezed, ids.tolist()))
        for tally in tallies:
            sites = self.study.of_subjects("SITEID", tally.records, "")
            self.counted.update(sites[tally.rows].tolist())
        if not self.of_subjects:
            self.by_rule.update(_sites_of_uncounted(tallies, listing, self.study))

    def at(self, site: str, printed: Printed) -> _CountCheck | None:
        if not self.variables:
            return None
        row_counts = [rows for subject, rows in printed.subjects.items() if subject in self.eligible]
        listed = len(row_counts) if self.of_subjects else sum(row_counts)
        expected, names = self.counted[site] + self.by_rule[site], " + ".join(self.variables)
        if listed != expected:
            self.study.findings.warning(
                "qc.counts",
                f"Listing {self.number} does not agree with clinsite's {names} at",
                Location(variable=self.variables[0]),
                "Compare the listing's Population and Where with the variable's Programming Note.",
                [f"site {site} ({listed} listed, {expected} expected)"],
            )
        result = AGREES if listed == expected else DIFFERS
        return _CountCheck(site, self.number, names, self.counted[site], self.by_rule[site], listed, result)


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
    is_listed = mask_of(records, listing.planned.row["Where"]) & study.of_subjects("SAFPOP", records, False)
    return np.flatnonzero(named & is_listed)


def _fatal_left_out(tally: Tally, study: Study) -> np.ndarray:
    """Serious events that are listed, and that SAE leaves out because they were fatal."""
    records = tally.records
    tests = [test for name, test in [("AESDTH", 'AESDTH="Y"'), ("AEOUT", 'AEOUT="FATAL"')] if records.dataset.has(name)]
    if tally.rule.variable != "SAE" or not tests or not records.dataset.has("AESER"):
        return tally.rows[:0]
    fatal = mask_of(records, f'AESER="Y" and ({" or ".join(tests)})') & study.of_subjects("SAFPOP", records, False)
    return np.setdiff1d(np.flatnonzero(fatal), np.concatenate([tally.rows, tally.repeats]))
