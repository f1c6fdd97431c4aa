"""Primary endpoints: each subject's one result, as a row of the Endpoints sheet defines it."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from bimo.engine.clinsite.counts import describe
from bimo.engine.spec.rules import blamed_on, selected
from bimo.engine.spec.sheets import SpecRow
from bimo.engine.study.model import Study
from bimo.engine.study.records import Records
from submissions.engine.findings import Refusal, counted, listed
from submissions.engine.text import plain, tidy
from submissions.formats.conditions.grammar import variables_in
from submissions.formats.datasets.model import Type, Variable

# Each type's statistics; the first is its default.
TYPES = {
    "Continuous": ["mean", "median"],
    "Binary": ["proportion", "number"],
    "Discrete": ["proportion", "number", "mean", "median"],
    "Time to event": ["events"],
    "Other": ["mean", "median", "proportion", "number"],
}
SPELLINGS = {
    "tte": "timetoevent",
    "categorical": "discrete",
    "average": "mean",
    "count": "number",
    "n": "number",
    "numberofevents": "events",
}
# The column of the sheet that says what each subject's result is, by statistic; and what a blank one stands for.
RESULT_COLUMNS = {
    "events": "Censor",
    "proportion": "Responder",
    "number": "Responder",
    "mean": "Value",
    "median": "Value",
}
DEFAULT_VARIABLES = {"Censor": "CNSR", "Value": "AVAL"}
CHANGES = ("CHG", "PCHG")
OF_A_CHANGE = re.compile(r"\b(changes?|p?chg|cfb|from baseline)\b", re.I)


@dataclass
class Endpoint:
    row: SpecRow  # with its defaults filled in
    records: Records | None = None
    # By record: subject, and value (1 or 0 for a responder or an event). None where the row has a mistake.
    results: pd.DataFrame | None = None

    @property
    def name(self) -> str:
        return tidy(self.row["Endpoint"])

    @property
    def statistic(self) -> str:
        return self.row["Statistic"]

    @property
    def wording(self) -> str:
        if self.results is None:
            return "Not derived"
        row = self.row
        what = {
            "events": f"Number of subjects with an event, where those with {row['Censor']} are censored",
            "proportion": f"Proportion of subjects with {row['Responder']}",
            "number": f"Number of subjects with {row['Responder']}",
        }.get(self.statistic, f"{self.statistic.capitalize()} of {row['Value']}")
        where = f" when {row['Where']}" if row["Where"] else ""
        return f"{what}, from each subject's one record in {row['Dataset']}{where}"

    def details(self, rows: np.ndarray) -> pd.Series:
        assert self.records is not None
        conditions = filter(None, (self.row[column] for column in ("Responder", "Censor")))
        names = [self.row["Value"].upper(), *(name for condition in conditions for name in variables_in(condition))]
        return describe(self.records, rows, list(filter(None, names)))


def read_endpoints(study: Study) -> list[Endpoint]:
    if not study.spec["Endpoints"]:
        message = "No primary endpoint is defined, so the efficacy variables are left missing."
        study.findings.warning("clinsite.no-endpoint", message, remedy="Add one on the spec's Endpoints sheet.")
    endpoints: dict[str, Endpoint] = {}
    for row in study.spec["Endpoints"]:
        endpoint = Endpoint(row)
        if not endpoint.name or endpoint.name in endpoints:
            message = "Each endpoint needs a name of its own, so this row is left out."
            study.findings.error("endpoint.name", message, row.at("Endpoint"), "Give it one.")
        else:
            endpoints[endpoint.name] = derive(endpoint, study)
    return list(endpoints.values())


def derive(endpoint: Endpoint, study: Study) -> Endpoint:
    """The endpoint with its results. With a mistake it has none, and the error points at the cell being read."""
    row, column = endpoint.row, "Type"
    try:
        kind = _choice(row["Type"], list(TYPES), "type")
        endpoint.row = row = SpecRow(row.cells | {"Type": kind}, row.places)
        column = "Statistic"
        statistic = _statistic(row, kind)
        column = "Dataset"
        records = study.data[_given(row, column)]
        column = "Where"
        rows = np.flatnonzero(selected(records, row["Where"], row.at(column), endpoint.name) & (records.subject >= 0))
        column = RESULT_COLUMNS[statistic]
        row = _with_default(row, column, records, rows, endpoint.name)
        values = _values(records, row, column, endpoint.name)
        if column == "Responder" and row["Value"]:  # a subject with no result is no non-responder
            column = "Value"
            values = values.mask(records.variable(row[column]).missing)
    except Refusal:
        with blamed_on(row.at(column), study.findings):
            raise
        return endpoint
    results = pd.DataFrame({"subject": records.subject[rows], "value": values.iloc[rows]})
    results["is_doubled"] = results["subject"].duplicated(keep=False)
    endpoint = Endpoint(SpecRow(row.cells | {"Statistic": statistic}, row.places), records, results)
    _check(endpoint, results, study)
    return endpoint


def kind_and_statistic(row: SpecRow) -> tuple[str, str]:
    """As `derive` takes them, whatever their spelling. Raises Refusal."""
    kind = _choice(row["Type"], list(TYPES), "type")
    return kind, _statistic(row, kind)


def _statistic(row: SpecRow, kind: str) -> str:
    written = row["Statistic"]
    if kind == "Time to event" and plain(written) in ("number", "count"):
        return "events"
    usual = "proportion" if kind == "Other" and row["Responder"] else TYPES[kind][0]
    return _choice(written or usual, TYPES[kind], "statistic")


def _with_default(row: SpecRow, column: str, records: Records, rows: np.ndarray, name: str) -> SpecRow:
    default = DEFAULT_VARIABLES.get(column)
    if row[column] or not default or not records.has(default):
        return row
    findings, message = records.study.findings, f"{name} takes {default} as its {column}"
    if column == "Value" and (changes := _changes_meant(name, records, rows)):
        remedy = f"Give {' or '.join(changes)} as its Value, or {default} if that is meant."
        findings.warning(
            "endpoint.not-change", f"{message}, though its name speaks of a change.", row.at(column), remedy
        )
    else:
        findings.note("endpoint.default", f"{message}.", row.at(column))
    return row.filled({column: default})


def _changes_meant(name: str, records: Records, rows: np.ndarray) -> list[str]:
    """Those that the selected records hold. A parameter that is itself a change, or a rating of one, has none."""
    held = [change for change in CHANGES if records.has(change)] if OF_A_CHANGE.search(name) else []
    return [change for change in held if not np.asarray(records.variable(change).missing)[rows].all()]


def _given(row: SpecRow, column: str) -> str:
    if not row[column]:
        raise Refusal("endpoint.incomplete", f"The endpoint needs a {column}.", remedy="Fill in the cell.")
    return row[column]


def _choice(text: str, choices: list[str], what: str) -> str:
    key = SPELLINGS.get(plain(text), plain(text))
    if found := next((choice for choice in choices if plain(choice) == key), None):
        return found
    raise Refusal(
        f"endpoint.{what}",
        f"“{text}” is not a {what} for this endpoint.",
        remedy=f"Write one of: {', '.join(choices)}.",
    )


def _values(records: Records, row: SpecRow, column: str, name: str) -> pd.Series:
    """For each record: its number, or 1 for a responder or an event and 0 for the others."""
    text = _given(row, column)
    if column == "Value":
        return _numbers(records, text)
    if _is_a_name(text):
        holds = _as_flag(records.variable(text))
    else:
        holds = pd.Series(selected(records, text, row.at(column), name), dtype="float64")
        if column == "Responder" and not row["Value"]:
            _warn_of_missing(records, row, holds, name)
    return 1 - holds if column == "Censor" else holds


def _is_a_name(text: str) -> bool:
    """`CHG` and `ADSL.RESPFL` are. `CHG <= -1` is a condition."""
    return bool(re.fullmatch(r"[\w.]+", text))


def _numbers(records: Records, text: str) -> pd.Series:
    if not _is_a_name(text):
        raise Refusal("endpoint.value", f"“{text}” is not a variable's name.", remedy="Name one variable, such as CHG.")
    variable = records.variable(text)
    if variable.type == Type.TEXT:
        message = f"{variable.name} is text, which has no mean or median."
        raise Refusal("endpoint.value", message, remedy="Name a numeric variable.")
    return variable.values


def _as_flag(variable: Variable) -> pd.Series:
    """1 for Y and for any number but 0. A missing number stays missing."""
    if variable.type != Type.TEXT:
        return (variable.values != 0).astype("float64").mask(variable.values.isna())
    if odd := sorted(set(variable.values) - {"Y", "N", ""}):
        message = f"{variable.name} is neither a number nor a flag of Y and N: it holds {listed(odd)}."
        raise Refusal("endpoint.value", message, remedy=f'Write a condition, such as {variable.name}="{odd[0]}".')
    return (variable.values == "Y").astype("float64")


def _warn_of_missing(records: Records, row: SpecRow, holds: pd.Series, name: str) -> None:
    """In SAS a missing number is less than any other, so CHG <= -1 makes a responder of it."""
    chosen = selected(records, row["Where"], row.at("Where"), name) & (holds == 1).to_numpy()
    for variable in map(records.variable, variables_in(row["Responder"])):
        lacking = chosen & variable.missing.to_numpy()
        if variable.type != Type.TEXT and lacking.any():
            message = f"By SAS's rules, subjects with no {variable.name} count as responders for {name}"
            remedy = f"To leave them out, give {variable.name} as the Value."
            records.study.findings.warning(
                "endpoint.missing-responds", message, row.at("Responder"), remedy, records.ids[lacking]
            )


def _check(endpoint: Endpoint, results: pd.DataFrame, study: Study) -> None:
    ids = study.subjects["USUBJID"]
    if results["is_doubled"].any():
        study.findings.error(
            "endpoint.several-records",
            f"{endpoint.name} is left missing where a subject has more than one record",
            endpoint.row.at("Where"),
            'Narrow the condition to one record for each subject, as with ANL01FL="Y".',
            ids.iloc[results["subject"][results["is_doubled"]]],
        )
    lacking = study.subjects["SAFPOP"] & ~ids.index.isin(results["subject"][results["value"].notna()])
    if lacking.any():
        message = f"{endpoint.name} leaves out {counted(int(lacking.sum()), 'safety subject')} with no result"
        study.findings.note("endpoint.no-result", message, endpoint.row.at("Where"), items=ids[lacking])
