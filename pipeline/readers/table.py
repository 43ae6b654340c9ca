"""A table of named numeric columns from a source."""

import numpy as np

from pipeline.readers.columns import typed_column
from pipeline.readers.grid import Grid
from pipeline.readers.options import ReadOptions
from pipeline.readers.sources import read_grid
from pipeline.readers.units import in_unit
from sim.arrays import Floats
from sim.errors import BadInput


class Table:
    """Columns are parsed on request, so text in those that nobody asks for does no harm."""

    def __init__(self, grid: Grid, options: ReadOptions) -> None:
        self._grid = grid
        self._options = options

    @property
    def names(self) -> list[str]:
        """The headings of the columns that have one or, without a header, the positions from "1"."""
        names = self._grid.names
        return [name for name in names if name] or [str(j + 1) for j in range(len(names))]

    @property
    def notes(self) -> list[str]:
        """What was skipped or assumed so far."""
        return self._grid.notes

    def numbers(self, name: str | int) -> Floats:
        """One value for each row, NaN where the cell is blank. The name's case and spaces do not matter."""
        grid = self._grid
        j = grid.find(name, "column")
        column = typed_column(grid, j, self._options)
        if column.kind == "timestamp":
            raise BadInput(f"{grid.label}: {grid.title(j)} holds dates, not numbers; choose another column")
        values = in_unit(column.data, self._options.time_unit) if column.kind == "clock" else column.data
        return np.where(column.filled, values, np.nan)


def read_table(source: object, options: ReadOptions) -> Table:
    """Read any source that `read_sample` takes, keeping all its columns."""
    return Table(read_grid(source, options), options)
