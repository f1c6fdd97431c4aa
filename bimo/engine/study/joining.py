"""Giving a dataset's records the variables of another: by subject, or as a SUPP-- dataset ties them."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from submissions.engine.findings import Location, Refusal
from submissions.formats.datasets.model import Dataset, Type, Variable


class Joined(NamedTuple):
    """Another dataset's variable, with a value for each of our records."""

    variable: Variable
    covered: np.ndarray  # the records that the other dataset knows

    def completed_by(self, other: "Joined") -> "Joined":
        """As a screen failure, who is not in ADSL, takes its value from DM."""
        if other.variable.type != self.variable.type:
            return self
        values = self.variable.values.where(self.covered, other.variable.values)
        return Joined(replace(self.variable, values=values), self.covered | other.covered)


def subject_ids(dataset: Dataset) -> pd.Series:
    ids, codes = distinct_ids(dataset)
    return pd.Series(ids.array.take(codes), index=dataset.index, name=ids.name, copy=False)


def distinct_ids(dataset: Dataset) -> tuple[pd.Series, np.ndarray]:
    """The subjects' ids, and each record's place among them."""
    if not dataset.has("USUBJID"):
        raise Refusal(
            "data.no-usubjid", f"{dataset.name} has no USUBJID.", dataset.at(), "Add it: it ties each record to a site."
        )
    variable, codes = dataset.distinct("USUBJID")
    return variable.stripped, codes


def is_supp(dataset: Dataset) -> bool:
    return dataset.has("QNAM") and dataset.has("QVAL")


def first_rows(keys: pd.Series, wanted: pd.Series) -> np.ndarray:
    """The first row of `keys` that holds each wanted key, or -1."""
    is_first = ~keys.duplicated().to_numpy()
    positions = pd.Index(keys[is_first]).get_indexer(wanted)
    rows = np.append(np.flatnonzero(is_first), -1)  # so that position -1 gives -1
    return np.asarray(rows[positions])


def taken(variable: Variable, rows: np.ndarray, index: pd.Index) -> Joined:
    """The variable's values at these rows; missing at -1."""
    missing = "" if variable.type == Type.TEXT else np.nan
    values = pd.Series(variable.values.array.take(rows, allow_fill=True, fill_value=missing), index=index, copy=False)
    return Joined(replace(variable, values=values), rows >= 0)


def qualifier(supp: Dataset, name: str, parent: Dataset) -> Joined | None:
    """The QVAL of one QNAM for each record of the parent. With no IDVAR, it holds for all of a subject's records."""
    has_name = supp.values("QNAM").str.upper() == name
    if not has_name.any():
        return None
    values = pd.Series("", index=parent.index, dtype="str")
    links = supp.variable("IDVAR").text().str.upper() if supp.has("IDVAR") else pd.Series("", index=has_name.index)
    for link in links[has_name].unique():
        if link and not parent.has(link):
            message = f"{supp.name}.{name} is tied to records by {link}, which {parent.name} does not have."
            raise Refusal("spec.cannot-join", message, Location(supp.file), f"Add {link} to {parent.name}.")
        rows = has_name & (links == link)
        supp_keys, parent_keys = subject_ids(supp)[rows], subject_ids(parent)
        if link:
            supp_keys = supp_keys + "\t" + supp.variable("IDVARVAL").text()[rows].str.strip().str.removesuffix(".0")
            parent_keys = parent_keys + "\t" + parent.variable(link).text()
        written = Variable(name, "", Type.TEXT, supp.variable("QVAL").text()[rows])
        joined = taken(written, first_rows(supp_keys, parent_keys), parent_keys.index)
        values = values.where(~joined.covered, joined.variable.values)
    label = supp.values("QLABEL")[has_name].iloc[0] if supp.has("QLABEL") else ""
    return Joined(Variable(name, label, Type.TEXT, values), (values != "").to_numpy())
