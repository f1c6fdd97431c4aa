"""One study's share of clinsite, with all that explains it."""

from dataclasses import dataclass
from functools import cached_property

from bimo.engine.clinsite.counts import Tally
from bimo.engine.clinsite.efficacy import with_endpoints
from bimo.engine.clinsite.endpoints import Endpoint, read_endpoints
from bimo.engine.clinsite.methods import Method, method_of
from bimo.engine.clinsite.rows import Row, screen_failure_rows, site_rows
from bimo.engine.fdf.sites import Site
from bimo.engine.study.model import Study


@dataclass(frozen=True)
class Section:
    study: Study
    sites: dict[str, Site]
    tallies: dict[str, Tally]
    endpoints: list[Endpoint]
    arm_rows: list[Row]  # one for each site, arm and cohort, whatever the options: these can be added up
    rows: list[Row]
    methods: dict[str, Method]

    @cached_property
    def _rows_by_site(self) -> dict[str, list[Row]]:
        by_site: dict[str, list[Row]] = {}
        for row in self.arm_rows:
            by_site.setdefault(row["SITEID"], []).append(row)
        return by_site

    def total(self, variable: str, site: str | None = None) -> int | None:
        """A count over a site's arms, or the whole study's; None where it is missing."""
        rows = self.arm_rows if site is None else self._rows_by_site.get(site, [])
        if variable == "SCREEN":  # it repeats on each row of a site
            rows = list({row["SITEID"]: row for row in rows}.values())
        values = [row.get(variable) for row in rows]
        if any(value in (None, "") for value in values):
            return None
        return int(sum(float(str(value)) for value in values))


def derive_section(study: Study, tallies: dict[str, Tally], sites: dict[str, Site], screen_failures: str) -> Section:
    endpoints = read_endpoints(study) if "ENDPOINT" in study.layout else []
    arm_rows = site_rows(study, tallies, sites)
    rows = with_endpoints(screen_failure_rows(arm_rows, screen_failures, study), endpoints, study)
    meanings = [variable.meaning for variable in study.layout.variables]
    methods = {meaning: method_of(meaning, study, tallies, endpoints) for meaning in meanings}
    return Section(study, sites, tallies, endpoints, arm_rows, rows, methods)
