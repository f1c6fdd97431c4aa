"""A second opinion on a listing's columns: what they would lead an inspector to misread."""

import numpy as np

from bimo.engine.listings.choosing.plan import Planned
from bimo.engine.listings.values.alike import Differences
from bimo.engine.listings.values.cells import Filled
from bimo.engine.listings.values.results import ANALYSIS, COLLECTED, FAMILIES, Family, Results
from bimo.engine.listings.values.texts import Texts
from bimo.engine.listings.values.worked_out import DIFFERENCE, Sources
from submissions.engine.findings import listed

ONE_FAMILY = "Use LISTED.TEST, LISTED.RESULT, LISTED.UNIT, LISTED.LOW and LISTED.HIGH, or clear Columns."
RESULTS = tuple(name for family in FAMILIES for name in family.result)


class ColumnChecks:
    def __init__(self, planned: Planned, columns: list[Filled], sources: Sources):
        self.planned, self.columns, self.sources = planned, columns, sources
        self.texts: Texts = sources.texts
        self.findings = self.texts.records.study.findings
        self.printed: dict[str, np.ndarray] = {}
        for column in columns:
            for name, rows in column.printed.items():
                bare = name if name.startswith("LISTED.") else name.rpartition(".")[2]
                self.printed[bare] = rows | self.printed.get(bare, False)

    @property
    def has_results(self) -> bool:
        return any(name in self.printed for name in ["LISTED.RESULT", *self.texts.names.present(*RESULTS)])

    def _rows(self, *patterns: str) -> np.ndarray:
        """The rows that print any of these."""
        rows = np.zeros(len(self.texts.chosen), dtype=bool)
        for name in {*patterns, *self.texts.names.present(*patterns)}:
            rows |= self.printed.get(name, False)
        return rows

    def _has_its_own_column(self, family: Family) -> bool:
        """As where AVAL and LBORRES both have a column, and nobody takes one's unit for the other's."""
        names = set(self.texts.names.present(*family.variables.result))
        return any(column.printed and column.printed.keys() <= names for column in self.columns)

    def _warn(self, code: str, message: str, remedy: str, rows: np.ndarray) -> None:
        subjects = self.texts.records.ids.iloc[self.texts.chosen[rows]].unique()
        at = self.planned.row.at("Columns")
        self.findings.warning(code, message, at if at.file else self.texts.records.dataset.at(), remedy, subjects)

    def check_results(self) -> None:
        names = self.texts.names
        families_at_hand = [family for family in FAMILIES if names.present(*family.result, *family.on_its_scale)]
        if self.has_results and len(families_at_hand) > 1:
            self._check_families(self.sources.results)
            self._check_blanks(self.sources.results)

    def _check_families(self, results: Results) -> None:
        chosen = [results.is_collected, results.is_standard, results.is_analysis]
        worked_out = self._rows("LISTED.RESULT") & results.has_result
        shown = [
            self._rows(*family.variables.result) | (worked_out & is_chosen)
            for family, is_chosen in zip(results.families, chosen, strict=True)
        ]
        mixed: dict[str, np.ndarray] = {}
        for other, has_its_result in zip(results.families, shown, strict=True):
            if self._has_its_own_column(other):
                continue
            is_foreign = np.zeros(len(worked_out), dtype=bool)
            for family, has_result in zip(results.families, shown, strict=True):
                is_foreign |= has_result & ~has_its_result & _may_differ(family, other)
            for name in self.texts.names.present(*other.variables.on_its_scale):
                mixed[name] = is_foreign & self._rows(name)
            if other.variables is ANALYSIS:
                mixed["the unit in PARAM"] = is_foreign & self._rows("PARAM") & (results.param_unit != "")
        if names := [name for name, rows in mixed.items() if rows.any()]:
            message = f"Listing {self.planned.number} prints {listed(names)} beside a result in another unit, for"
            self._warn("listing.mixed-units", message, ONE_FAMILY, np.any(list(mixed.values()), axis=0))

    def _check_blanks(self, results: Results) -> None:
        is_hidden = results.has_result & ~self._rows("LISTED.RESULT", "LISTED.SOURCE", *RESULTS)
        if is_hidden.any():
            example = results.printed.result[is_hidden][0]
            message = f"Listing {self.planned.number} prints no result where the record has one, as “{example}”, for"
            self._warn("listing.result-blank", message, ONE_FAMILY, is_hidden)

    def check_alike(self, differences: Differences) -> None:
        number, dataset = self.planned.number, self.texts.records.dataset
        if differences.names and DIFFERENCE not in self.printed:
            message = f"Listing {number} prints records alike that differ in {listed(differences.names)}, for"
            remedy = f"Add those variables to Columns, or {DIFFERENCE}, which prints them where they are needed."
            self._warn("listing.records-alike", message, remedy, differences.cells != "")
        if len(differences.identical):
            positions = np.sort(self.texts.chosen[differences.identical])
            subjects = self.texts.records.ids.iloc[positions].tolist()
            origin = self.texts.records.origin
            places = zip(subjects, origin.names[positions], origin.numbers[positions], strict=True)
            self.findings.warning(
                "listing.duplicate-records",
                f"Records of {dataset.name} are the same in every variable, and each is listed",
                dataset.at(),
                "Remove the repeats, or give each record its sequence number.",
                [f"{subject} ({name} record {record})" for subject, name, record in places],
                self.texts.records.in_files(positions),
            )


def _may_differ(family: Family, other: Family) -> np.ndarray:
    """A collected unit must be shown to be the other's. Standard and analysis units are one until shown not to be."""
    differs = ~family.same_scale(other) & ~family.same_number(other)
    if COLLECTED in (family.variables, other.variables):
        is_word = np.isnan(family.number) & (family.result == other.result)
        return np.asarray(differs & ~is_word)
    have_units = (family.unit != "") & (other.unit != "")
    have_numbers = ~np.isnan(family.number) & ~np.isnan(other.number)
    return np.asarray(differs & (have_units | have_numbers))
