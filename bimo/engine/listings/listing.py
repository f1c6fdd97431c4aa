"""One listing's records, selected, sorted and laid out for every site at once."""

import re
from collections import Counter
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from bimo.engine.listings.plan import Planned
from bimo.engine.listings.populations import population
from bimo.engine.records import Records
from bimo.engine.rules import blamed_on, selected
from bimo.engine.study import UNKNOWN_SITE, Study
from submissions.formats.conditions.grammar import straighten
from submissions.formats.datasets.model import Type, Variable
from submissions.formats.findings import Refusal, counted
from submissions.formats.pdf.fonts import Fonts
from submissions.formats.pdf.grid import Column, Grid
from submissions.formats.text import natural, number_text

COLUMN = re.compile(
    r"""\s*(?P<name>[\w.]+)(?:\s*[=:]?\s*(?:"(?P<a>(?:[^"]|"")*)"|'(?P<b>[^']*)'|\((?P<c>[^)]*)\))|\s*[=:]\s*(?P<d>[^,;|\n]*))?\s*[,;|]?"""
)
NO_ROWS = np.array([], dtype=np.intp)


@dataclass
class Listing:
    """With no `grid`, it has no source."""

    planned: Planned
    records: Records | None = None
    grid: Grid | None = None
    rows_by_site: dict[str, np.ndarray] = field(default_factory=dict)
    source_counts: dict[str, int] = field(default_factory=dict)  # by site, taken before any sorting or layout

    def rows(self, site: str) -> np.ndarray:
        return self.rows_by_site.get(site, NO_ROWS)


def parse_columns(text: str) -> dict[str, str]:
    """`USUBJID="Subject", AETERM ADSL.TRT01A` gives each name with its label, if it has one."""
    text, position, columns = straighten(text).strip(), 0, {}
    while position < len(text):
        found = COLUMN.match(text, position)
        if found is None:
            remedy = 'Write them as USUBJID, AETERM="Reported Term", ADSL.TRT01A.'
            raise Refusal(
                "spec.columns", f"The columns cannot be read from “{text[position:][:30]}” on.", remedy=remedy
            )
        columns[found["name"].upper()] = (
            (found["a"] or found["b"] or found["c"] or found["d"] or "").replace('""', '"').strip()
        )
        position = found.end()
    return columns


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
        columns = _columns(records, chosen, row["Columns"])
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
    return Listing(planned, records, Grid(columns, room, fonts), by_site, Counter(site_of[inside].tolist()))


def sites_of(records: Records, study: Study) -> np.ndarray:
    """Each record's site: its subject's; for an unknown subject its own SITEID, if the study has that site."""
    sites = study.of_subjects("SITEID", records, UNKNOWN_SITE)
    if (records.subject < 0).any() and records.dataset.has("SITEID"):
        own = records.dataset.variable("SITEID").text()
        sites = np.where((records.subject < 0) & own.isin(study.sites), own, sites)
    return sites


def _sorted(records: Records, chosen: np.ndarray, sort: str) -> np.ndarray:
    """By the variables named, else by subject; `-X`, `X desc` and `descending X` reverse one."""
    keys = []
    text = re.sub(
        r"(?i)\bdescending\s+", "-", re.sub(r"(?i)([\w.]+)\s+desc\b", r"-\1", re.sub(r"(?i)\s+asc\b", "", sort))
    )
    for word in [*filter(None, re.split(r"[\s,;|]+", text or "USUBJID"))]:
        variable = records.variable(word.lstrip("-"))
        codes, distinct = pd.factorize(variable.values.iloc[chosen], sort=True)  # a missing number gets -1
        if variable.name in ("USUBJID", "SUBJID") and variable.type == Type.TEXT and len(codes):
            ids = distinct.tolist()
            codes = np.argsort(sorted(range(len(ids)), key=lambda n: natural(ids[n])))[codes]
        keys.append(-codes if word.startswith("-") else codes)
    return chosen[np.lexsort(keys[::-1])] if keys else chosen


def _columns(records: Records, chosen: np.ndarray, text: str) -> list[Column]:
    wanted = parse_columns(text) or dict.fromkeys(
        (n for n in records.dataset.types if n not in ("STUDYID", "DOMAIN", "SITEID")), ""
    )
    columns = [Column.of(wanted.pop("USUBJID", "") or "Subject", records.ids.iloc[chosen].tolist())]
    for name, label in wanted.items():
        variable = records.variable(name)
        part = Variable(name, label, variable.type, variable.values.iloc[chosen])
        codes, values = part.coded()
        if variable.type == Type.NUMBER:
            values = [_rounded(value) for value in values]
        columns.append(
            Column(
                label or variable.label or variable.name,
                codes,
                [v.strip() for v in values],
                variable.type == Type.NUMBER,
            )
        )
    return columns


def _rounded(text: str) -> str:
    """A quotient such as 56.724137931 is shown to six decimals, or six digits if it is smaller than 1."""
    if len(text.partition(".")[2]) <= 6:
        return text
    value = float(text)
    return number_text(round(value, 6) if abs(value) >= 1 else float(f"{value:.6g}"))
