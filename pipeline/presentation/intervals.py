"""An analysis in words and tables: its intervals, and what would narrow them."""

import math
from collections.abc import Callable, Sequence
from functools import partial

from pipeline.presentation.tables import (
    Column,
    Row,
    Summary,
    Table,
    cell,
    failure_columns,
    key_columns,
    percent,
    table,
    target_columns,
)
from pipeline.presentation.words import count
from sim.plain import at

_UNEXPLAINED_NOTED = 0.25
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
    second, places = math.floor(math.log10(length)) - 1, {}
    for limit in _LIMITS:
        error = row.get(f"{limit}_se") or 0.0
        places[abs(row[limit])] = second if error >= 10.0**second else second - 1
    finest = min(places.values())
    return lambda value: _written(value, places.get(abs(value or 0.0), finest), max(places))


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


def _gain(option: Row) -> str:
    return f"about {option['narrowing']:.0%}" if option["narrowing"] >= 0.01 else "less than 1%"


def advice(summary: Summary) -> str:
    """What would narrow an analysis's first interval most. Empty if the result cannot tell."""
    row = next((row for row in summary["results"] if row["advice"]), None) if summary["kind"] == "analyze" else None
    if row is None:
        return ""
    inputs, runs = row["advice"]["inputs"], row["advice"]["runs"]
    if not all(one["narrowing"] is not None for one in [*inputs, runs]):
        return ""
    best, *others = sorted(inputs, key=lambda one: -one["narrowing"])
    if not max(best["narrowing"], runs["narrowing"]):
        return ""
    aim = f"To narrow the interval for {row['output']}"
    data = f"{count(best['n'], 'value')} of {best['input']}"
    if runs["narrowing"] > best["narrowing"]:
        return (
            f"{aim}, make more runs: twice the {count(row['runs'], 'run')} would take {_gain(runs)} off its length, "
            f"and twice the {data} {_gain(best)}."
        )
    said = (
        f"{aim}, collect more data on {best['input']}: twice its {count(best['n'], 'value')} would take "
        f"{_gain(best)} off the length, and twice the runs {_gain(runs)}."
    )
    # The errors add, since one input's share rises as another's falls.
    for rival in others[:1]:
        if best["narrowing"] - rival["narrowing"] < (best["narrowing_se"] or 0) + (rival["narrowing_se"] or 0):
            said += f" Data on {rival['input']} may be worth as much; raise draws to tell them apart."
    if others and (unexplained := row["advice"]["unexplained"] or 0) > _UNEXPLAINED_NOTED:
        said += f" This is rough, as {unexplained:.0%} of the input variance could not be traced to one input."
    return said


def tables(rows: Sequence[Row], level: str) -> list[Table]:
    keys, failures = key_columns(rows, "output", "method"), failure_columns(rows)
    limits: list[Column] = [(name, partial(_rounded, name), ".5g") for name in ("estimate", *_LIMITS)]
    limits += [(f"{name} SE", at(f"{name}_se"), ".2g") for name in _LIMITS]
    limits += [(f"naive {name}", at("naive", name), ".5g") for name in _LIMITS]
    limits += [("runs", at("runs"), ",")]
    variances: list[Column] = [(name, at("variance", name), ".3g") for name in ("model", "parameter", "stochastic")]
    advised = [
        row | one
        for row in rows
        if row["advice"]
        for one in [*row["advice"]["inputs"], {"input": "(simulation runs)", "n": row["runs"], **row["advice"]["runs"]}]
    ]
    advice: list[Column] = [
        ("input", at("input"), ""),
        ("size now", at("n"), ","),
        ("share", at("share"), ".0%"),
        ("share SE", at("share_se"), ".0%"),
        ("narrower by", at("narrowing"), ".0%"),
        ("narrower SE", at("narrowing_se"), ".0%"),
    ]
    split = [row for row in rows if row["variance"]["stochastic"] is not None]
    return [
        table(
            "intervals",
            f"{level}intervals" if level else "Intervals",
            rows,
            keys + limits + failures + target_columns(rows),
        ),
        table("variances", "Variance of one run, by source", split, keys + variances + failures),
        table(
            "advice",
            "Each input's share of the input variance, and how much twice its data would narrow the interval",
            advised,
            keys + advice + failures,
        ),
    ]
