"""The list of tables: the spec's Listings sheet, filled in from the defaults, or else the defaults."""

import re
from dataclasses import dataclass, field

from bimo.engine.listings.choosing.defaults import EVERYONE, NOT_IN_ADAM, Default, default_listings, topics
from bimo.engine.listings.choosing.numbers import numbered_rows
from bimo.engine.listings.values.collected import lacking_in_adam, link_to_sdtm
from bimo.engine.spec.rules import shipped
from bimo.engine.spec.sheets import SpecRow
from bimo.engine.study.model import Study
from bimo.engine.study.records import SUBJECTS

TOPICS_OF_MANY_LISTINGS = "hij"  # where one default may answer to several of a team's titles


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
    """It first links ADaM to SDTM in the study's data, since both the choice and the cells rest on that link."""
    link_to_sdtm(study.data)
    defaults = default_listings(study)
    rows = numbered_rows(study.spec["Listings"], study.findings)
    if not rows:
        _note_unlisted(study, defaults)
        return [Planned(default.row, default.checks) for default in defaults]
    _warn_of_absent_topics(study, rows)
    default_by_number = _match_defaults(study, rows, defaults)
    plan = [_filled(row, default_by_number.get(row["Number"])) for row in rows]
    _warn_of_sdtm_left_out(study, defaults, plan)
    return plan


def _topic(row: SpecRow) -> str:
    return row["Number"][0]


def _dataset(row: SpecRow) -> str:
    """ADAE, from `adam.adae`."""
    return row["Dataset"].upper().rpartition(".")[2]


def _warn_of_absent_topics(study: Study, rows: list[SpecRow]) -> None:
    covered = set(map(_topic, rows))
    if absent := [f"{letter} ({name})" for letter, name in topics().items() if letter not in covered]:
        message = "The list of tables has no listing for the topics"
        remedy = "Add one, or explain why in the reviewer's guide."
        study.findings.warning("listing.topic-absent", message, remedy=remedy, items=absent)


def _match_defaults(study: Study, rows: list[SpecRow], defaults: list[Default]) -> dict[str, Default]:
    """By number, the default that each row stands for. A default serves one row."""
    free, matched = list(defaults), {}
    # Rows that name their dataset choose first, so that a bare title cannot take their default.
    for row in sorted(rows, key=lambda row: not row["Dataset"]):
        default = _default_for(row, free)
        if default is None:
            continue
        free.remove(default)
        matched[row["Number"]] = default
        if _is_dataset_a_guess(row, default, rows):
            message = (
                f"Listing {row['Number']} names no dataset, so it shows all of {default.row['Dataset']}, "
                "whatever its title says."
            )
            remedy = "Give it a Dataset and a Where."
            study.findings.warning("listing.dataset-assumed", message, row.at("Title"), remedy)
    return matched


def _is_dataset_a_guess(row: SpecRow, default: Default, rows: list[SpecRow]) -> bool:
    """Takes `Laboratory: Liver` beside `Laboratory: Kidney`, which both fit ADLB. Leaves a lone `Adverse Events`."""
    if row["Dataset"] or not default.row["Dataset"]:
        return False
    has_rival = any(other is not row and not other["Dataset"] and _fits(other, default) for other in rows)
    if default.is_neutral:
        return bool(row["Title"]) or has_rival
    return has_rival and default.topic in TOPICS_OF_MANY_LISTINGS


def _warn_of_sdtm_left_out(study: Study, defaults: list[Default], plan: list[Planned]) -> None:
    listed = {_dataset(planned.row) for planned in plan}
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
    fitting = [default for default in defaults if _fits(row, default)]
    of_its_dataset = [default for default in fitting if _dataset(row) and default.row["Dataset"] == _dataset(row)]
    return next(iter(of_its_dataset or fitting), None)


def _fits(row: SpecRow, default: Default) -> bool:
    """By the title's keywords, or by number where there is no title."""
    if default.topic != _topic(row):
        return False
    if row["Title"]:
        return bool(re.search(default.keywords, row["Title"], re.I))
    return default.row["Number"] == row["Number"]


def _filled(row: SpecRow, default: Default | None) -> Planned:
    cells = {"Title": topics()[_topic(row)].capitalize(), "Population": EVERYONE}
    if default is None:
        return Planned(row.filled(cells), is_default=False)
    if not row["Dataset"]:
        cells |= default.row.cells
    elif _dataset(row) == default.row["Dataset"]:
        cells |= {column: default.row[column] for column in ("Title", "Columns", "Sort")}
    has_former_where = row["Where"] in shipped("listings.toml")["former_wheres"]
    if has_former_where and default.row["Dataset"] == SUBJECTS:
        row = SpecRow(row.cells | {"Where": default.row["Where"] or row["Where"]}, row.places)
    filled = row.filled(cells)
    return Planned(filled, default.checks, is_default=filled["Where"] == default.row["Where"])
