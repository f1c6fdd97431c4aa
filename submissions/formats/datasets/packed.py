"""Columns kept as their distinct values and a small code for each record, and spelled out when they are asked for."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from submissions.formats.datasets.model import Dataset, Variable, as_stored, tidied

FEW_RECORDS = 50_000  # up to here, a column that has been spelled out is kept


@dataclass(frozen=True)
class Packed:
    distinct: pa.Array  # in the order in which they first occur
    codes: np.ndarray  # each record's place among them

    @classmethod
    def of(cls, values: pa.Array) -> "Packed":
        encoded = values.dictionary_encode(null_encoding="encode")
        codes = encoded.indices.to_numpy().astype(np.min_scalar_type(len(encoded.dictionary)))
        return cls(encoded.dictionary, codes)

    @classmethod
    def joined(cls, blocks: Sequence["Packed"]) -> "Packed":
        """One column, from its runs of records."""
        if len(blocks) == 1:
            return blocks[0]
        united = cls.of(pa.concat_arrays([block.distinct for block in blocks]))
        ends = np.cumsum([len(block.distinct) for block in blocks])
        new_codes = np.split(united.codes, ends[:-1])
        codes = [renumbered[block.codes] for block, renumbered in zip(blocks, new_codes, strict=True)]
        return cls(united.distinct, np.concatenate(codes))

    def first_rows(self) -> np.ndarray:
        """Where each distinct value first occurs."""
        return first_rows_of(self.codes)


def first_rows_of(codes: np.ndarray) -> np.ndarray:
    """Where each code first occurs, if they are given out in that order."""
    highest_so_far = np.maximum.accumulate(codes)
    count = int(highest_so_far[-1]) + 1 if len(codes) else 0
    return np.searchsorted(highest_so_far, np.arange(count, dtype=codes.dtype))


class PackedDataset(Dataset):
    """Holds a byte or two for most values. Asking for `frame` spells out every column, and keeps them."""

    _frame: pd.DataFrame
    _packed: dict[str, tuple[Any, np.ndarray]]  # each variable's distinct values, and its codes
    _spelled_out: dict[str, pd.Series]

    @classmethod
    def of_distinct(cls, columns: Sequence[tuple[Variable, np.ndarray]], file: str, label: str) -> Dataset:
        """Each variable has its distinct values only, and comes with its records' codes."""
        variables = tidied((variable for variable, _ in columns), file)
        records = len(columns[0][1]) if columns else 0
        dataset = cls.described(variables, _without_columns(records), file, "", label)
        dataset._packed = {
            variable.name: (as_stored(variable), codes) for variable, (_, codes) in zip(variables, columns, strict=True)
        }
        return dataset

    @property
    def frame(self) -> pd.DataFrame:
        if self._packed:
            self.frame = pd.DataFrame({name: self.values(name) for name in self._packed})
        return self._frame

    @frame.setter
    def frame(self, frame: pd.DataFrame) -> None:
        self._frame, self._packed, self._spelled_out = frame, {}, {}

    @property
    def index(self) -> pd.Index:
        return self._frame.index

    def values(self, name: str) -> pd.Series:
        if not self._packed:
            return self._frame[name]
        if name in self._spelled_out:
            return self._spelled_out[name].copy(deep=False)
        distinct, codes = self._packed[name]
        values = pd.Series(distinct.take(codes), index=self.index, name=name, copy=False)
        if len(self) <= FEW_RECORDS:
            self._spelled_out[name] = values.copy(deep=False)
        return values

    def distinct(self, name: str) -> tuple[Variable, np.ndarray]:
        if not self._packed:
            return super().distinct(name)
        key = self._key(name)
        distinct, codes = self._packed[key]
        return self._holding(key, pd.Series(distinct, copy=False)), codes

    def only(self, kept: np.ndarray) -> Dataset:
        if not self._packed:
            return super().only(kept)
        dataset = replace(self, frame=_without_columns(int(kept.sum())))
        for name, (distinct, codes) in self._packed.items():
            used, new_codes = in_use(codes[kept], len(distinct))
            dataset._packed[name] = distinct.take(used), new_codes
        return dataset


def in_use(codes: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
    """The places, among so many values, that these codes lead to; and the codes among those values alone."""
    used = np.flatnonzero(np.bincount(codes, minlength=count))
    renumbered = np.zeros(count, codes.dtype)
    renumbered[used] = np.arange(len(used))
    return used, renumbered.take(codes)


def _without_columns(records: int) -> pd.DataFrame:
    return pd.DataFrame(index=pd.RangeIndex(records))
