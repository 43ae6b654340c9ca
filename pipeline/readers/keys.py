"""Refuse the keys that cannot apply to what was read, so that none is ignored."""

import re

from pipeline.readers.cells import column_kind
from pipeline.readers.grid import SECOND, Grid, quote
from pipeline.readers.options import UNIT_SECONDS, ReadOptions
from pipeline.readers.spellings import spelled_duration
from sim.errors import BadInput

_FIT = {"excel": ["number"], "number": ["number"], "mm:ss": ["number", "clock"]}
_WORDS = re.compile(r"[A-Z]?[a-z]+|[A-Z]{2,}")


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


def explain_unit_of_numbers(grid: Grid, name: str, options: ReadOptions) -> None:
    """Plain numbers are taken to be in `unit` already. That is a warning if their heading names another unit."""
    if options.unit is None:
        return
    said = f"column {quote(name)} holds plain numbers, which unit={options.unit} does not convert"
    named = {spelled_duration(f"1 {word}") for word in _WORDS.findall(name)} - {None}
    if named and round(UNIT_SECONDS[options.unit] * SECOND) not in named:
        grid.warn(f"{said}, though its heading names another unit; convert them in the file or in the model")
    else:
        grid.note(f"{said}: they are taken to be {options.unit} already")
