"""Several columns whose values belong together, row by row."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import Any, ClassVar, Self

import numpy as np
from numpy.random import Generator

from sim.arrays import Floats
from sim.errors import BadInput
from sim.inputs.contract import Candidate, Evidence, Fit, InputDraw, Packed, RngFor
from sim.inputs.empirical import Empirical, weighted_edf
from sim.inputs.processes import order
from sim.inputs.processes.row_stream import RowStream
from sim.inputs.processes.weights import MOST_BLOCKS, RandomBlocks, Weights
from sim.plain import plain

_FEW_ROWS = 30
_MOST_SUMS = 8


def _arranged(table: Floats) -> Floats:
    """The rows along the main axis of their ranks, so that common random numbers pick like rows in every draw.

    Many rows are shuffled instead, since those that share a weight must be a random set.
    """
    if len(table) > MOST_BLOCKS:
        return np.random.default_rng(len(table)).permutation(table)
    ranks = np.column_stack([order.ranks(column) for column in table.T])
    signs = np.where(ranks.T @ ranks[:, 0] < 0, -1.0, 1.0)
    return table[np.lexsort((*table.T, np.round(ranks @ signs, 9)))]


class Columns:
    """What all the draws of a joint input share. A column in `labels` holds indices into its labels."""

    def __init__(self, table: Floats, names: list[str], labels: Mapping[str, list[str]]) -> None:
        self.table, self.names, self.labels = table, names, labels
        self.blocks = RandomBlocks(len(table))
        self._centre, self._sd = table.mean(axis=0), np.where(np.ptp(table, axis=0) > 0, table.std(axis=0), 1.0)
        self.block_terms = self.blocks.means(self.terms(table))

    def terms(self, rows: Floats) -> Floats:
        """For each row: its values, the square of their standardised sum, and each of those squares alone."""
        standard = (rows - self._centre) / self._sd
        return np.column_stack((rows, standard.sum(axis=1) ** 2, standard**2))


class Rows(InputDraw):
    """The rows of `columns`, each with its weight."""

    def __init__(self, columns: Columns, weights: Weights) -> None:
        self._columns, self._weights = columns, weights
        self.names, self.labels = columns.names, columns.labels
        self._expected = weights.chances @ columns.block_terms

    @property
    def mean(self) -> Floats:
        return self._expected[: len(self.names)].copy()

    @property
    def parameters(self) -> dict[str, Any]:
        return {"means": self.mean}

    def features(self) -> Floats:
        """The columns' means, the spread of their sum, and their own spreads."""
        return self._expected.copy()

    def luck(self, rows: Floats) -> Floats:
        """How far the rows' features are above what was expected, in all."""
        return (self._columns.terms(rows).sum(axis=0) - len(rows) * self._expected)[:_MOST_SUMS]

    def members(self) -> dict[str, Empirical]:
        """The distribution of each column alone."""
        table, chances = self._columns.table, self._weights.of_each()
        found = [weighted_edf(table[rows, j], chances[rows]) for j, rows in enumerate(table.argsort(axis=0).T)]
        return dict(zip(self.names, found, strict=True))

    def scaled(self, factor: float) -> "Rows":
        """With every column of numbers multiplied by `factor`."""
        return Rows(_scaled(self._columns, factor), self._weights)

    def sample(self, rng: Generator, size: int) -> Floats:
        """A new array of `size` rows."""
        return self._columns.table[self._weights.pick(rng.random(size))]

    def open(self, rng: Generator, common: bool) -> RowStream:
        return RowStream(self, rng, common)


@lru_cache(maxsize=64)
def _scaled(columns: Columns, factor: float) -> Columns:
    factors = [1.0 if name in columns.labels else factor for name in columns.names]
    return Columns(columns.table * factors, columns.names, columns.labels)


class RowFit(Candidate):
    """The rows themselves, with random weights, which keeps any dependence between the columns."""

    def __init__(self, columns: Columns) -> None:
        super().__init__("joint", Rows(columns, columns.blocks.even()))
        self._columns = columns

    def posterior(self, rng: Generator, count: int, latin: bool = False) -> list[Rows]:
        columns = self._columns
        return [Rows(columns, columns.blocks.dirichlet(rng, len(columns.table))) for _ in range(count)]

    def refit(self, rng: Generator, count: int) -> list[Rows]:
        return [Rows(self._columns, self._columns.blocks.resampled(rng)) for _ in range(count)]


@dataclass(frozen=True)
class Joint(Evidence):
    """`table[i, j]` is the value of the column `names[j]` in row i, or an index into that column's `labels`."""

    table: Floats
    names: list[str]
    labels: dict[str, list[str]] = field(default_factory=dict)
    source: InputDraw | None = None

    noun: ClassVar[str] = "row"

    @property
    def size(self) -> int:
        return len(self.table)

    @cached_property
    def _columns(self) -> Columns:
        return Columns(_arranged(self.table), self.names, self.labels)

    @property
    def typical(self) -> Rows:
        return Rows(self._columns, self._columns.blocks.even())

    @property
    def trace(self) -> Floats:
        return self.table

    def playback(self, truth: Any, rng: Generator, take: Callable[[int], Floats]) -> RowStream:
        return RowStream(truth, rng, take=take)

    def fit(self, rng_for: RngFor) -> Fit:
        return Fit([RowFit(self._columns)])

    def like(self, truth: InputDraw, rng_for: RngFor) -> Self:
        if not isinstance(truth, Rows):
            raise BadInput("joint columns can only be imitated from their own fit; write generate: fitted")
        return replace(self, table=truth.sample(rng_for("data"), self.size))

    def packed(self) -> Packed:
        """`values` are the rows, one after another."""
        return Packed(self.table.ravel(), details={"names": self.names, "labels": self.labels})

    @classmethod
    def unpacked(cls, packed: Packed) -> Self:
        """The inverse of `packed`."""
        names = packed.details["names"]
        return cls(packed.values.reshape(-1, len(names)), names, packed.details["labels"])

    def _correlations(self) -> list[dict[str, Any]]:
        """The rank correlation of each two columns of numbers, the strongest first."""
        ranks = {name: order.ranks(self.table[:, j]) for j, name in enumerate(self.names) if name not in self.labels}
        names = list(ranks)
        pairs = [(first, second) for i, first in enumerate(names) for second in names[i + 1 :]]
        found = {pair: float(ranks[pair[0]] @ ranks[pair[1]]) / self.size for pair in pairs}
        return [{"columns": pair, "correlation": found[pair]} for pair in sorted(pairs, key=lambda p: -abs(found[p]))]

    def describe(self, fit: Fit, rng: Generator) -> dict[str, Any]:
        correlations = self._correlations()
        means = {f"mean of {n}": self.table[:, j].mean() for j, n in enumerate(self.names) if n not in self.labels}
        finding = f"The {self.size:,} rows of {', '.join(self.names)} are drawn whole."
        if correlations:
            pair, strongest = " and ".join(correlations[0]["columns"]), correlations[0]["correlation"]
            finding += f" The rank correlation of {pair} is {strongest:.2f}."
        few = (
            f"Only the {self.size} observed rows are ever drawn, so the interval may be too narrow. Collect more rows."
        )
        return plain(
            {
                "n": self.size,
                "columns": self.names,
                "correlations": correlations,
                "finding": finding,
                "candidates": [{"family": "joint", "probability": 1.0, "parameters": means}],
                "failed": {},
                "warnings": [few] if self.size < _FEW_ROWS else [],
            }
        )
