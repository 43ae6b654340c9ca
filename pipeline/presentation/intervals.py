"""An analysis's intervals in words and tables."""

import math
from collections.abc import Callable, Sequence
from functools import partial

from pipeline.presentation.tables import (
    Column,
    Row,
    Table,
    cell,
    failure_columns,
    key_columns,
    percent,
    table,
    target_columns,
)
from sim.plain import at

_LIMITS = ("lower", "upper")


def _written(value: float | None, place: int, largest: float) -> str:
    """`value` to the digit of 10 ** `place`, in a style that suits numbers up to `largest`."""
    if value is None:
        return cell(value)
    digits = math.floor(math.log10(largest)) - place
    spec = f",.{max(-place, 0)}f" if -7 <= place <= 6 else f".{max(digits, 1)}e"
    return cell(round(value, -place) + 0.0, spec)


def rounding(row: Row) -> Callable[[float | None], str]:
    """Shows a limit to the first digit of its simulation error, and any other number as the finer limit.

    That is never finer than the third digit of the interval's length, nor coarser than the second.
    """
    ends = row["lower"], row["upper"]
    if None in ends or not 0 < (length := ends[1] - ends[0]) < math.inf:
        return lambda value: cell(value, ".4g")
    second = math.floor(math.log10(length)) - 1
    places = {}  # By a limit's size, since a difference may be shown with the other sign.
    for limit in _LIMITS:
        error = row.get(f"{limit}_se") or 0.0
        places[abs(row[limit])] = second if error >= 10.0**second else second - 1
    finest, largest = min(places.values()), max(map(abs, ends))
    return lambda value: _written(value, places.get(abs(value or 0.0), finest), largest)


class _Rounded(float):
    """A number that is printed as `text`, and exported in full."""

    text: str

    def __format__(self, spec: str) -> str:
        return self.text


def _rounded(name: str, row: Row) -> float | None:
    if row[name] is None or row.get("lower_se") is None:
        return row[name]
    value = _Rounded(row[name])
    value.text = rounding(row)(row[name])
    return value


def _has_interval(row: Row | None) -> bool:
    return row is not None and None not in (row["lower"], row["upper"])


def sentence(row: Row, level: float) -> str:
    shown, naive = rounding(row), row["naive"]
    said = f"{row['output']} is about {shown(row['estimate'])}"
    if not _has_interval(row):
        return f"{said}."
    said += f", with a {percent(level)} interval of {shown(row['lower'])} to {shown(row['upper'])} ({row['method']})"
    if row["target"] != "true response":
        return f"{said} for the {row['target']}."
    if not _has_interval(naive):
        return f"{said}."
    if shown(naive["lower"]) == shown(naive["upper"]):
        shown = rounding(naive)
    limits = f"{shown(naive['lower'])} to {shown(naive['upper'])}"
    return f"{said}; the naive interval, which ignores input uncertainty, is {limits}."


def limit_columns() -> list[Column]:
    """An estimate and its limits, rounded to their simulation errors, and those errors."""
    limits: list[Column] = [(name, partial(_rounded, name), ".5g") for name in ("estimate", *_LIMITS)]
    return limits + [(f"{name} SE", at(f"{name}_se"), ".2g") for name in _LIMITS]


def tables(rows: Sequence[Row], level: str) -> list[Table]:
    keys, failures = key_columns(rows, "output", "method"), failure_columns(rows)
    limits = limit_columns()
    limits += [(f"naive {name}", at("naive", name), ".5g") for name in _LIMITS]
    limits += [("runs", at("runs"), ",")]
    variances: list[Column] = [(name, at("variance", name), ".3g") for name in ("model", "parameter", "stochastic")]
    split = [row for row in rows if row["variance"]["stochastic"] is not None]
    return [
        table(
            "intervals",
            f"{level}intervals" if level else "Intervals",
            rows,
            keys + limits + failures + target_columns(rows),
        ),
        table("variances", "Variance of one run, by source", split, keys + variances + failures),
    ]
