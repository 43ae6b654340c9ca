"""Part of aggregate: what more data or more runs would do for an interval, and the `plan` of what to collect."""

from typing import Any

import numpy as np

from pipeline.study.aims import Plan
from pipeline.study.scenarios import label
from sim.analysis.advice import advise, share_of_variance
from sim.analysis.plan import Outlook
from sim.context import Context
from sim.errors import NoEstimate
from sim.inputs.groups import split
from sim.protocol import Estimate

Advice = dict[str, Any]


def advice(context: Context, output: str, found: Estimate) -> Advice | None:
    """None if the method's draws cannot tell the inputs apart."""
    if found.simulated is None:
        return None
    drawn = found.simulated.requests[0].draw(0).inputs
    observed = {name: evidence for name, evidence in context.observed.items() if name in drawn}
    try:
        sizes = {name: evidence.size for name, evidence in observed.items()}
        advised = advise(found.simulated, sizes, context.rng("advice", output))
    except NoEstimate:
        return None
    if advised is None:
        return None
    inputs = [row | {"input": label(row["input"]), "noun": observed[row["input"]].noun} for row in advised["inputs"]]
    return advised | {"inputs": inputs}


def plan(wanted: Plan, advised: Advice | None, found: Estimate) -> dict[str, Any] | None:
    """How many more values of each input to collect, and the length that they should give.

    If no data give the wanted length, `more` is None and `length` is the shortest that they can give.
    """
    if advised is None or found.lower is None or found.upper is None:
        return None
    countable = [row for row in advised["inputs"] if row["n"] is not None]
    costs = {row["input"]: wanted.cost(row["input"], split(row["input"])[0]) for row in countable}
    rows = [row for row in countable if costs[row["input"]] is not None]
    outlook = Outlook(
        found.upper - found.lower,
        np.array([share_of_variance(row["narrowing"]) for row in rows]),
        np.array([row["n"] for row in rows], float),
        np.array([costs[row["input"]] for row in rows], float),
    )
    more = outlook.for_spend(wanted.spend) if wanted.spend else outlook.for_length(wanted.length or 0.0)
    return {
        "length_now": outlook.now,
        "length": outlook.shortest if more is None else outlook.length(more),
        "spend": None if more is None else float(outlook.costs @ more),
        "inputs": [
            {key: row[key] for key in ("input", "noun", "n")}
            | {"more": None if more is None else int(more[i]), "cost": costs[row["input"]]}
            for i, row in enumerate(rows)
        ],
        "without_cost": [name for name, cost in costs.items() if cost is None],
    }
