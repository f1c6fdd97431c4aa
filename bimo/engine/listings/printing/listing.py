"""One listing's records, selected, sorted and laid out for every site at once."""

from collections import Counter
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from bimo.engine.listings.checking.column_checks import ColumnChecks
from bimo.engine.listings.choosing.columns import COLUMN as COLUMN
from bimo.engine.listings.choosing.columns import Wanted
from bimo.engine.listings.choosing.columns import parse_columns as parse_columns
from bimo.engine.listings.choosing.plan import Planned
from bimo.engine.listings.choosing.populations import population
from bimo.engine.listings.printing.fitting import fitted
from bimo.engine.listings.printing.sorting import sorted_records
from bimo.engine.listings.values.alike import BRACKETS, what_differs
from bimo.engine.listings.values.cells import Filled, fill, mark_not_occurred
from bimo.engine.listings.values.texts import Texts, factorized
from bimo.engine.listings.values.worked_out import DIFFERENCE, Sources
from bimo.engine.spec.rules import blamed_on, selected
from bimo.engine.study.model import UNKNOWN_SITE, Study
from bimo.engine.study.records import Records
from submissions.engine.findings import Refusal, counted
from submissions.formats.pdf.drawing.fonts import Fonts
from submissions.formats.pdf.drawing.grid import Grid

NO_ROWS = np.array([], dtype=np.intp)


@dataclass
class Listing:
    """With no `records`, it has no source. Its `grid` is let go of once it is drawn."""

    planned: Planned
    records: Records | None = None
    grid: Grid | None = None
    rows_by_site: dict[str, np.ndarray] = field(default_factory=dict)
    source_counts: dict[str, int] = field(default_factory=dict)  # by site, taken before any sorting or layout
    footnotes: dict[str, np.ndarray] = field(default_factory=dict)  # each with a flag for the rows that it explains

    def rows(self, site: str) -> np.ndarray:
        return self.rows_by_site.get(site, NO_ROWS)

    def footnotes_for(self, rows: np.ndarray) -> list[str]:
        return [text for text, is_explained in self.footnotes.items() if is_explained[rows].any()]


def prepare(planned: Planned, study: Study, sites: list[str], room: int, fonts: Fonts) -> Listing:
    row, findings = planned.row, study.findings
    if not row["Dataset"]:
        message = "No dataset was found for these listings, and each site's page says so"
        remedy = "Add the data, or name a Dataset on the spec's Listings sheet."
        findings.warning("listing.no-source", message, remedy=remedy, items=[f"{planned.number} {row['Title']}"])
        return Listing(planned)
    step = "Dataset"  # the spec's cell that a refusal is blamed on
    try:
        records = study.data[row["Dataset"]]
        site_of, site_ids = factorized(sites_of(records, study))
        step = "Where"
        mask = selected(records, row["Where"], row.at(step), f"listing {planned.number}", planned.is_default)
        step = "Population"
        members = population(study, row["Population"], row.at(step))
        inside = mask if members is None else mask & (members[records.subject] | (records.subject < 0))
        outside = int((mask & ~inside).sum())
        is_wanted = pd.Index(site_ids, dtype=object).isin(sites)
        chosen = np.flatnonzero(inside & is_wanted[site_of])
        step = "Sort"
        chosen = sorted_records(records, chosen, row["Sort"])
        step = "Columns"
        texts = Texts(records, chosen)
        columns = _columns(planned, texts)
    except Refusal:
        with blamed_on(row.at(step), findings):
            raise
        return Listing(planned)
    if outside:
        message = (
            f"Listing {planned.number} leaves out {counted(outside, 'record')} of subjects outside its "
            f"population, {row['Population']}."
        )
        findings.note("listing.outside-population", message, row.at("Population"))
    by_site = {str(site_ids[code]): rows for code, rows in _rows_by_code(site_of[chosen]).items()}
    source_counts = Counter(site_ids[site_of[inside]].tolist())
    return Listing(planned, records, fitted(columns, room, fonts), by_site, source_counts, texts.footnotes)


def _rows_by_code(codes: np.ndarray) -> dict[int, np.ndarray]:
    in_order = np.argsort(codes, kind="stable")
    runs = np.split(in_order, np.cumsum(np.bincount(codes))[:-1])
    return {code: rows for code, rows in enumerate(runs) if len(rows)}


def sites_of(records: Records, study: Study) -> np.ndarray:
    """Each record's site: its subject's; for an unknown subject its own SITEID, if the study has that site."""
    sites = study.of_subjects("SITEID", records, UNKNOWN_SITE)
    if (records.subject < 0).any() and records.dataset.has("SITEID"):
        stated = records.dataset.variable("SITEID").text()
        sites = np.where((records.subject < 0) & stated.isin(study.sites), stated, sites)
    return sites


def _columns(planned: Planned, texts: Texts) -> list[Filled]:
    records, sources = texts.records, Sources(texts)
    wanted = parse_columns(planned.row["Columns"]) or _every_variable(records)
    ids, codes = records.distinct_ids
    subjects = Filled(wanted.pop("USUBJID", "") or "Subject", ids.to_numpy(dtype=object)[codes[texts.chosen]])
    columns = [subjects, *(fill(Wanted.of(expression, label), sources) for expression, label in wanted.items())]
    mark_not_occurred(columns, texts)
    checks = ColumnChecks(planned, columns, sources)
    checks.check_results()
    details = next((column for column in columns if DIFFERENCE in column.printed), None)
    differences = what_differs(columns, texts, checks.has_results and details is not None)
    checks.check_alike(differences)
    if details is not None:
        details.cells = differences.after(details.cells)
        texts.explain(BRACKETS, differences.cells != "")
    return [column for column in columns if not _is_needless(column)]


def _every_variable(records: Records) -> dict[str, str]:
    """As columns with no labels, less those that are the same all over a site's page."""
    return {name: "" for name in records.dataset.types if name not in ("STUDYID", "DOMAIN", "SITEID")}


def _is_needless(column: Filled) -> bool:
    """A variable that was asked for by name keeps its column, even if empty."""
    may_go = len(column.cells) > 0 or DIFFERENCE in column.printed
    return column.is_worked_out and may_go and not (column.cells != "").any()
