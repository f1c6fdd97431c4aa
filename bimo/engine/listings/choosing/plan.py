"""The list of tables: the spec's Listings sheet, filled in from the defaults, or else the defaults."""

import re
from dataclasses import dataclass, field

from bimo.engine.listings.choosing.defaults import EVERYONE, NOT_IN_ADAM, Default, default_listings, topics
from bimo.engine.listings.choosing.numbers import numbered_rows
from bimo.engine.listings.values.collected import lacking_in_adam
from bimo.engine.spec.rules import shipped
from bimo.engine.spec.sheets import SpecRow
from bimo.engine.study.model import Study
from bimo.engine.study.records import SUBJECTS


@dataclass(frozen=True)
class Planned:
    row: SpecRow
    checks: list[str] = field(default_factory=list)
    is_default: bool = True

    @property
    def number(self) -> str:
        return self.row["Number"]

    @property
    def caption(self) -> str:
        return f"Listing {self.number}: {self.row['Title']}"


def plan_listings(study: Study) -> list[Planned]:
    defaults = default_listings(study)
    rows = numbered_rows(study.spec["Listings"], study.findings)
    if not rows:
        _note_unlisted(study, defaults)
        return [Planned(default.row, default.checks) for default in defaults]
    if absent := [
        f"{letter} ({name})" for letter, name in topics().items() if not any(row["Number"][0] == letter for row in rows)
    ]:
        message = "The list of tables has no listing for the topics"
        study.findings.warning(
            "listing.topic-absent", message, remedy="Add one, or explain why in the reviewer's guide.", items=absent
        )
    free, planned = list(defaults), {}
    # Rows that name their dataset choose first, so that a bare title cannot take their default.
    for row in sorted(rows, key=lambda row: not row["Dataset"]):
        default = _default_for(row, free)
        if default:
            free.remove(default)
            rivals = [
                other for other in rows if other is not row and not other["Dataset"] and _default_for(other, [default])
            ]
            is_a_guess = default.is_neutral or (rivals and default.topic in "hij")
            if not row["Dataset"] and default.row["Dataset"] and is_a_guess and (row["Title"] or rivals):
                message = (
                    f"Listing {row['Number']} names no dataset, so it shows all of {default.row['Dataset']}, "
                    "whatever its title says."
                )
                study.findings.warning(
                    "listing.dataset-assumed", message, row.at("Title"), "Give it a Dataset and a Where."
                )
        planned[row["Number"]] = _filled(row, default)
    _warn_of_sdtm_left_out(study, defaults, list(planned.values()))
    return [planned[row["Number"]] for row in rows]


def _warn_of_sdtm_left_out(study: Study, defaults: list[Default], plan: list[Planned]) -> None:
    listed = {planned.row["Dataset"].upper().split(".")[-1] for planned in plan}
    for name in (default.row["Dataset"] for default in defaults if default.row["Where"] == NOT_IN_ADAM):
        if name not in listed and any(dataset.startswith(f"AD{name[:2]}") for dataset in listed):
            study.findings.warning(
                "listing.sdtm-only",
                f"{name} has records that are not found in the analysis data, and no listing shows them, for",
                study.data[name].dataset.at(),
                f"Add a listing with Dataset {name} and Where {NOT_IN_ADAM}.",
                dict.fromkeys(lacking_in_adam(study.data, name)),
            )


def _note_unlisted(study: Study, defaults: list[Default]) -> None:
    listed = {"ADSL", *(default.row["Dataset"] for default in defaults)}
    if unlisted := [name for name in study.data.library.names if name.startswith("AD") and name not in listed]:
        remedy = "To list one, add it to the spec's Listings sheet."
        study.findings.note("listing.not-listed", "No default listing shows", remedy=remedy, items=unlisted)


def _default_for(row: SpecRow, defaults: list[Default]) -> Default | None:
    dataset = row["Dataset"].upper().split(".")[-1]
    fitting = [
        default
        for default in defaults
        if default.topic == row["Number"][0]
        and (
            re.search(default.keywords, row["Title"], re.I) if row["Title"] else default.row["Number"] == row["Number"]
        )
    ]
    same = [default for default in fitting if dataset and default.row["Dataset"] == dataset]
    return next(iter(same or fitting), None)


def _filled(row: SpecRow, default: Default | None) -> Planned:
    cells = {"Title": topics()[row["Number"][0]].capitalize(), "Population": EVERYONE}
    if default and not row["Dataset"]:
        cells |= default.row.cells
    elif default and row["Dataset"].upper().split(".")[-1] == default.row["Dataset"]:
        cells |= {column: default.row[column] for column in ("Title", "Columns", "Sort")}
    if default and row["Where"] in shipped("listings.toml")["former_wheres"] and default.row["Dataset"] == SUBJECTS:
        row = SpecRow(row.cells | {"Where": default.row["Where"] or row["Where"]}, row.places)
    filled = row.filled(cells)
    return Planned(filled, default.checks if default else [], bool(default and filled["Where"] == default.row["Where"]))
