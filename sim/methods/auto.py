"""The default interval: draws under three views of the data, and a response surface that takes out the noise.

docs/auto.md describes it. The draws are in _mixed.py, the runs' luck in _luck.py, the answer in _answer.py,
what it owes to the ends of the data in _tails.py, and its warnings in _doubts.py.
"""

import math
from collections import Counter
from dataclasses import dataclass, replace
from functools import partial

from sim.context import Context
from sim.errors import NoEstimate
from sim.methods import _answer, _arms, _doubts, _luck
from sim.methods._mixed import MixedDraws
from sim.methods._tails import Tails
from sim.protocol import Estimate, Estimates, Procedure, Request, Responses

DEFINITION = 2

_FEWEST_RUNS = 300
_MOST_DESCRIBED = 6000
_MOST_WEIGHTS = 100_000_000
_FIRST_ROUND = 1000
_MOST_RUNS = 200_000
_GROWTH = (1.5, 4.0)


@dataclass(frozen=True)
class Options:
    pass


def _reps(budget: int) -> int:
    """The runs of each draw: 2 at a budget of 100, 3 at 300, and 5 from about 750."""
    return min(max(round(budget ** (1 / 3) / 2), 2), 5)


def _described(context: Context, draws: int, reps: int) -> int:
    """How many draws the surface is read at. A resampled draw costs as much as its data are many."""
    largest = max(evidence.size or 1 for evidence in context.observed.values())
    # With many inputs, the draws cost more, and the error of the surface outweighs theirs.
    for_each_run = min(max(12 // len(context.observed), 2), 6)
    wanted = max(min(for_each_run * max(draws * reps, _FEWEST_RUNS), _MOST_DESCRIBED), 4 * draws)
    return max(min(wanted, _MOST_WEIGHTS // largest), draws)


def _shortfall(estimates: Estimates, context: Context, runs: int) -> float:
    """How many times its runs the least precise output needs. With no budget, one that needs too many is given up.

    That is the fate of an output that no data bear on, since its interval shrinks along with its error.
    """
    if not context.precision:
        return 0.0
    needs = [(_doubts.relative_error(one) / context.precision) ** 2 for one in estimates.values()]
    return max((need for need in needs if context.budget or need * runs <= _MOST_RUNS), default=0.0)


def _estimates(context: Context, draws: MixedDraws, tally: _luck.Tally, request: Request, runs: Responses) -> Estimates:
    shifts = _luck.Shifts(context, draws, tally, _described(context, request.draws, request.reps))
    tails = partial(Tails, draws.mixed, tally.bases, shifts.views)
    answer = _answer.Answer(context, request, shifts, shifts.blocks(runs.sums), tails)
    weights = {
        name: {family: count / len(families) for family, count in Counter(families).most_common()}
        for name, families in shifts.families.items()
    }
    details = {"draws": request.draws, "reps": request.reps, "weights": weights}
    found = {output: answer(y) for output, y in runs.items()}
    return {output: replace(one, details={**details, **one.details}) for output, one in found.items()}


def _with_doubt(one: Estimate, context: Context, runs: int) -> Estimate:
    return replace(one, warnings=(*one.warnings, *_doubts.imprecise(one, context.precision, runs)))


def procedure(context: Context, options: Options) -> Procedure:
    runs = context.budget or context.draws * context.reps
    if not context.observed:
        (known,) = yield [_arms.fitted(context, {}, runs)]
        return {output: _answer.known_inputs(y, context) for output, y in known.items()}
    count, reps, most = context.draws, context.reps, context.budget or max(_MOST_RUNS, runs)
    if context.budget:
        first = min(context.budget, _FIRST_ROUND) if context.precision else context.budget
        reps = _reps(first)
        count = max(first // reps, 2)
    elif reps < 2:
        raise NoEstimate("auto needs the variance within each draw; set reps to 2 or more, or give a budget")
    named = (context.method, *context.observed, *sorted(context.added))
    draws = context.remember(("mixed", *named), partial(MixedDraws, context))
    tally = context.remember(("tally", *named), partial(_luck.tally_for, context, draws))
    while True:
        request = Request(context.method, draws.arm, draws, count, reps, tally=tally, paired=context.common)
        (responses,) = yield [request]
        found = _estimates(context, draws, tally, request, responses)
        shortfall = _shortfall(found, context, count * reps)
        if shortfall <= 1 or count >= most // reps:
            return {output: _with_doubt(one, context, count * reps) for output, one in found.items()}
        count = min(math.ceil(count * min(max(1.2 * shortfall, _GROWTH[0]), _GROWTH[1])), most // reps)
