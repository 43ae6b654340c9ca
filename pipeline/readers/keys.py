"""Refuse the keys that cannot apply to what was read, so that none is ignored."""

from pipeline.readers.cells import column_kind
from pipeline.readers.grid import Grid
from pipeline.readers.options import ReadOptions
from sim.errors import BadInput

_FIT = {"excel": ["number"], "number": ["number"], "mm:ss": ["number", "clock"]}


def refuse_idle_keys(label: str, options: ReadOptions, keys: tuple[str, ...], because: str) -> None:
    """Refuse those of `keys` that were given."""
    for key in keys:
        if getattr(options, key) is not None:
            raise BadInput(f"{label}: {because}; leave out {key}=")


def refuse_idle_time_keys(grid: Grid, columns: list[int], options: ReadOptions) -> None:
    """Refuse a `time_format` that none of these columns can have."""
    kinds = {column_kind(grid.columns[j]) for j in columns}
    fitting = _FIT.get(options.time_format or "")
    if fitting and not kinds.intersection(fitting):
        raise BadInput(
            f"{grid.label}: time_format={options.time_format} does not fit {grid.title(columns[0])}; leave it out"
        )
