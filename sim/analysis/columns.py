"""The columns of a response surface, in blocks: one for each input."""

from dataclasses import dataclass, replace

import numpy as np

from sim.arrays import Floats
from sim.inputs.base import NORMAL_RANGE

_USUAL_SIZE = 50
_TYPICAL = 4.0


def spread(columns: Floats) -> Floats:
    """Each column's standard deviation, measured so that a few extreme rows do not count."""
    ordered = np.sort(columns, axis=0)
    tenth = len(ordered) // 10
    inner = (ordered[-1 - tenth] - ordered[tenth]) / NORMAL_RANGE
    return np.where(inner > 0, inner, columns.std(axis=0))


@dataclass(frozen=True)
class Block:
    """shift[draw, column] and luck[draw, rep, column], which share their slopes. Either may be missing.

    The draws that were run come first in `shift`. `name` is the input's, and `size` how much evidence it has.
    """

    name: str | None
    shift: Floats | None
    luck: Floats | None
    size: int | None

    @classmethod
    def scaled(cls, name: str | None, shift: Floats | None, luck: Floats | None, size: int | None) -> "Block":
        """In units of the spread of the shifts, or else of the luck."""
        if shift is not None and shift.size and np.ptp(shift, axis=0).max() > 1e-12 * np.abs(shift).max():
            unit = float(np.sqrt(np.mean(spread(shift) ** 2)))
            return cls(name, (shift - shift.mean(axis=0)) / unit, None if luck is None else luck / unit, size)
        if luck is None or not luck.any():
            return cls(name, None, None, None)
        units = np.sqrt(np.mean(luck**2, axis=(0, 1)))
        return cls(name, None, luck[:, :, units > 0] / units[units > 0], None)

    @property
    def width(self) -> int:
        present = self.luck if self.shift is None else self.shift
        return 0 if present is None else present.shape[-1]

    def apart(self) -> list["Block"]:
        """As blocks in which shift and luck have slopes of their own."""
        both = [replace(self, luck=None), Block.scaled(self.name, None, self.luck, None)]
        return [block for block in both if block.width]


class Columns:
    """Blocks side by side. `member[column, block]` is 1 where the column is the block's."""

    def __init__(self, blocks: list[Block], count: int, runs: tuple[int, ...]) -> None:
        self.blocks = blocks
        widths = np.array([block.width for block in blocks], int)
        self.member = np.repeat(np.eye(len(blocks)), widths, axis=0)
        self.leading = np.isin(np.arange(widths.sum()), widths.cumsum() - widths)
        self.shift, self.luck = np.zeros((count, widths.sum())), np.zeros((*runs, widths.sum()))
        # Blocks lend each other the size of their slopes, so luck that has no shift is scaled like luck that has.
        both = [block.luck[:, :, 0].std() for block in blocks if block.shift is not None and block.luck is not None]
        usual = float(np.median(both or 1.0)) or 1.0
        for block, stop in zip(blocks, widths.cumsum(), strict=True):
            if block.shift is not None:
                self.shift[:, stop - block.width : stop] = block.shift
            if block.luck is not None:
                self.luck[:, :, stop - block.width : stop] = block.luck * (usual if block.shift is None else 1.0)
        self.inputs = np.array([block.name is not None and block.shift is not None for block in blocks], bool)
        self.sizes = np.array([block.size or _USUAL_SIZE for block in blocks], float)
        typical = np.clip(self.shift, -_TYPICAL, _TYPICAL)
        self._covariance = typical.T @ typical / count * (self.member @ self.member.T)

    def variances(self, slopes: Floats) -> Floats:
        """The variance over the draws of each block's part in `shift @ slopes`."""
        return np.maximum((slopes * (self._covariance @ slopes)) @ self.member, 0.0)
