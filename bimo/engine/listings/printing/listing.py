"""One listing's records, selected, sorted and laid out for every site at once."""

import re
from collections import Counter
from dataclasses import dataclass, field
from itertools import zip_longest

import numpy as np
import pandas as pd

from bimo.engine.listings.checking.column_checks import ColumnChecks
from bimo.engine.listings.choosing.columns import COLUMN as COLUMN
from bimo.engine.listings.choosing.columns import OR_ELSE, Wanted
from bimo.engine.listings.choosing.columns import parse_columns as parse_columns
from bimo.engine.listings.choosing.plan import Planned
from bimo.engine.listings.choosing.populations import population
from bimo.engine.listings.printing.fitting import fitted
from bimo.engine.listings.values.alike import BRACKETS, what_differs
from bimo.engine.listings.values.cells import Filled, fill, mark_not_occurred
from bimo.engine.listings.values.dates import is_date
from bimo.engine.listings.values.texts import Texts, first_filled, groups_of
from bimo.engine.listings.values.worked_out import DIFFERENCE, Sources
from bimo.engine.spec.rules import blamed_on, selected
from bimo.engine.study.model import UNKNOWN_SITE, Study
from bimo.engine.study.records import Records
from submissions.engine.findings import Refusal, counted
from submissions.engine.text import natural
from submissions.formats.datasets.model import Type
from submissions.formats.pdf.drawing.fonts import Fonts
from submissions.formats.pdf.drawing.grid import Grid

NO_ROWS = np.array([], dtype=np.intp)


@dataclass
class Listing:
    """With no `grid`, it has no source."""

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
    step = "Dataset"
    try:
        records = study.data[row["Dataset"]]
        site_of = sites_of(records, study)
        step = "Where"
        mask = selected(records, row["Where"], row.at(step), f"listing {planned.number}", planned.is_default)
        step = "Population"
        members = population(study, row["Population"], row.at(step))
        inside = mask if members is None else mask & (members[records.subject] | (records.subject < 0))
        outside = int((mask & ~inside).sum())
        chosen = np.flatnonzero(inside & pd.Series(site_of).isin(sites).to_numpy())
        step = "Sort"
        chosen = _sorted(records, chosen, row["Sort"])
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
    by_site = {str(site): rows for site, rows in pd.Series(chosen).groupby(site_of[chosen]).indices.items()}
    source_counts = Counter(site_of[inside].tolist())
    return Listing(planned, records, fitted(columns, room, fonts), by_site, source_counts, texts.footnotes)


def sites_of(records: Records, study: Study) -> np.ndarray:
    """Each record's site: its subject's; for an unknown subject its own SITEID, if the study has that site."""
    sites = study.of_subjects("SITEID", records, UNKNOWN_SITE)
    if (records.subject < 0).any() and records.dataset.has("SITEID"):
        own = records.dataset.variable("SITEID").text()
        sites = np.where((records.subject < 0) & own.isin(study.sites), own, sites)
    return sites


def _sorted(records: Records, chosen: np.ndarray, sort: str) -> np.ndarray:
    """By the variables named, else by subject; `-X`, `X desc` and `descending X` reverse one."""
    keys: list[np.ndarray] = []
    text = re.sub(
        r"(?i)\bdescending\s+", "-", re.sub(r"(?i)([\w.]+)\s+desc\b", r"-\1", re.sub(r"(?i)\s+asc\b", "", sort))
    )
    words = list(filter(None, re.split(r"[\s,;|]+", re.sub(r"\s*/\s*", OR_ELSE, text) or "USUBJID")))
    for word, following in zip_longest(words, words[1:], fillvalue=""):
        names = word.lstrip("-").split(OR_ELSE)
        codes = _order(records, chosen, names)
        if keys and is_date(names[0].upper()) and following.upper() in ("VISITNUM", "AVISITN"):
            texts = Texts(records, chosen)
            is_undated = first_filled([texts.of(name) for name in names]) == ""
            codes = _placed_by_visit(codes, is_undated, _order(records, chosen, [following]), keys)
        keys.append(-codes if word.startswith("-") else codes)
    return chosen[np.lexsort(keys[::-1])] if keys else chosen


def _placed_by_visit(
    dates: np.ndarray, is_undated: np.ndarray, visits: np.ndarray, keys: list[np.ndarray]
) -> np.ndarray:
    """An undated record sorts with the latest date of the visits up to its own, among those that share its `keys`."""
    if not is_undated.any():
        return dates
    by_visit = np.lexsort([is_undated, visits])
    latest = pd.Series(dates[by_visit]).groupby(groups_of(keys)[by_visit]).cummax().to_numpy()
    return np.where(is_undated, latest[np.argsort(by_visit)], dates)


def _order(records: Records, chosen: np.ndarray, names: list[str]) -> np.ndarray:
    """Each record's place among the values of the first of the variables that it has."""
    variable, *others = map(records.variable, names)
    values = variable.values.iloc[chosen]
    if any(other.type != variable.type or other.type == Type.TEXT for other in others):
        texts = Texts(records, chosen)  # dates of any type sort rightly as ISO 8601 text
        return np.asarray(pd.factorize(first_filled([texts.of(name) for name in names]), sort=True)[0])
    for other in others:
        values = values.fillna(other.values)
    codes, distinct = pd.factorize(values, sort=True)  # a missing number gets -1
    if variable.name in ("USUBJID", "SUBJID") and variable.type == Type.TEXT and len(codes):
        ids = distinct.tolist()
        codes = np.argsort(sorted(range(len(ids)), key=lambda n: natural(ids[n])))[codes]
    return np.asarray(codes)


def _columns(planned: Planned, texts: Texts) -> list[Filled]:
    records, sources = texts.records, Sources(texts)
    wanted = parse_columns(planned.row["Columns"]) or dict.fromkeys(
        (name for name in records.dataset.types if name not in ("STUDYID", "DOMAIN", "SITEID")), ""
    )
    subjects = Filled(wanted.pop("USUBJID", "") or "Subject", records.ids.iloc[texts.chosen].to_numpy(dtype=object))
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


def _is_needless(column: Filled) -> bool:
    """A variable that was asked for by name keeps its column, even if empty."""
    may_go = len(column.cells) > 0 or DIFFERENCE in column.printed
    return column.is_worked_out and may_go and not (column.cells != "").any()
