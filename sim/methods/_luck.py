"""What each draw shifts, and what each run happened to draw: the columns on which responses are regressed.

For a function f of an input, the sum of f(x) - E f over the values that a run took has mean zero, even if their number
is random (Wald's identity). Divided by the usual number of values, it is the run's *luck*. A draw's *shift* is how far
its E f lies from that of the other draws. To first order, a response moves with the one exactly as with the other.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from sim.analysis.basis import MOST_FUNCTIONS, Basis, whitening
from sim.analysis.columns import Block, spread
from sim.arrays import Floats
from sim.context import Context
from sim.inputs import Distribution, InputDraw
from sim.methods._mixed import VIEWS, MixedDraws
from sim.protocol import Draw

_MOST_COLUMNS = 240
_KNOWN_FUNCTIONS = 3
_MOST_FEATURES = 8
_PROBED_DRAWS = 24
_PROBED_VALUES = 2400
_VALUES_AT_ONCE = 2_000_000
_FARTHEST = 30.0
_OFF_CENTRE = 6.0


@dataclass(frozen=True)
class Tally:
    """Sums up runs. Each input has its `places` in the sums, filled by its basis, or else by its draw's own `luck`."""

    places: Mapping[str, slice]
    bases: Mapping[str, Basis]
    known: Mapping[str, InputDraw]
    width: int
    functions: int

    def __call__(self, draws: Sequence[Draw], taken: Mapping[str, Sequence[Floats]]) -> Floats:
        sums = np.zeros((len(draws), self.width))
        for name, place in self.places.items():
            if name in self.bases and name in taken:
                sums[:, place] = self.bases[name].tally(taken[name])
                continue
            for i, values in enumerate(taken.get(name, ())):
                if len(values):
                    sums[i, place] = (draws[i].inputs.get(name) or self.known[name]).luck(values)  # type: ignore[attr-defined]
        return sums


def tally_for(context: Context, draws: MixedDraws) -> Tally:
    """The tally of these draws' runs. It depends on nothing but their arm."""
    functions = min(max(_MOST_COLUMNS // (len(context.observed) + len(context.known)), 1), MOST_FUNCTIONS)
    probed = {name: draws.of(name, 0, _PROBED_DRAWS) for name in context.observed}
    probed |= {name: [known] for name, known in context.known.items()}
    places, bases, width = {}, {}, 0
    for name, some in sorted(probed.items()):
        rng = context.rng("basis", name)
        if laws := [one for one in some if isinstance(one, Distribution)]:
            values = np.concatenate([law.sample(rng, _PROBED_VALUES // len(laws)) for law in laws])
            bases[name] = Basis.around(values, min(functions, _KNOWN_FUNCTIONS) if name in context.known else functions)
            size = bases[name].width
        elif hasattr(some[0], "luck"):
            stream = some[0].open(rng, False)
            stream.record()
            stream.next()
            size = len(some[0].luck(stream.taken()))
        else:
            continue
        places[name], width = slice(width, width + size), width + size
    return Tally(
        places, bases, {name: one for name, one in context.known.items() if name not in bases}, width, functions
    )


class Shifts:
    """Describes the first `count` draws, most of which are never run, and then the luck of those that are."""

    def __init__(self, context: Context, draws: MixedDraws, tally: Tally, count: int) -> None:
        self._context, self._tally = context, tally
        self.views = np.arange(count) % VIEWS if draws.mixed else np.zeros(count, int)
        self.families: dict[str, list[str]] = {}
        self._means: dict[str, Floats] = {}
        for name in context.observed:
            key = ("shifts", context.method, draws.arm, name, count, tally.functions)
            self.families[name], self._means[name] = context.remember(key, partial(self._described, draws, name, count))

    def _described(self, draws: MixedDraws, name: str, count: int) -> tuple[list[str], Floats]:
        """The family of each draw of an input, and the means of its basis, or else its features."""
        step = VIEWS * max(_VALUES_AT_ONCE // (self._context.observed[name].size or 1), 1)
        families, parts = [], []
        for start in range(0, count, step):
            some = draws.of(name, start, min(start + step, count))
            families += [one.family for one in some]
            if name in self._tally.bases:
                parts.append(self._tally.bases[name].means(some))  # type: ignore[arg-type]
            else:
                parts.append(np.array([one.features()[:_MOST_FEATURES] for one in some], float))
        return families, np.concatenate(parts)

    def blocks(self, sums: Floats | None) -> list[Block]:
        """The columns of each input. `sums[draw, rep, :]` are those of the runs, if they were tallied."""
        found = []
        for name in [*self._context.observed, *self._context.known]:
            luck = None if sums is None or name not in self._tally.places else self._luck(name, sums)
            basis, shift = self._tally.bases.get(name), None
            if name in self._means:
                shift = _bounded(self._means[name])
                shift = shift @ (basis.whiten if basis else whitening(shift))
            size = self._context.observed[name].size if name in self._means else None
            if basis:
                found.append(Block.scaled(name, shift, luck, size))
            else:
                found += [Block.scaled(name, shift, None, size), Block.scaled(name, None, luck, None)]
        if self.views.any():
            found.append(Block.scaled(None, np.eye(VIEWS)[self.views, 1:], None, None))
        return [block for block in found if block.width]

    def _luck(self, name: str, sums: Floats) -> Floats | None:
        own = np.nan_to_num(sums[:, :, self._tally.places[name]], nan=0.0, posinf=0.0, neginf=0.0)
        if not own.any():
            return None
        if basis := self._tally.bases.get(name):
            known = self._context.known.get(name)
            means = basis.means([known]) if isinstance(known, Distribution) else self._means[name][: len(own)]
            counts = own[:, :, :1]
            with np.errstate(invalid="ignore"):
                luck = (own[:, :, 1:] - counts * means[:, None]) / counts.mean()
            luck[np.abs(luck) < 1e-11 * np.abs(own[:, :, 1:]) / counts.mean()] = 0.0
            own = np.where(np.isfinite(luck), luck, 0.0) @ basis.whiten
        # Luck that is not centred would bias the answer. It arises if the values did not come from this draw.
        flat = own.reshape(own.shape[0] * own.shape[1], -1)
        centred = np.abs(flat.sum(axis=0)) <= _OFF_CENTRE * np.sqrt((flat**2).sum(axis=0))
        return own if centred.all() else None


def _bounded(columns: Floats) -> Floats:
    """With values that are far out, or infinite as the mean of a heavy tail may be, brought within reach."""
    columns = np.nan_to_num(columns, nan=0.0, posinf=1e100, neginf=-1e100)
    centre, reach = np.median(columns, axis=0), _FARTHEST * spread(columns)
    return np.clip(columns, centre - reach, centre + reach)
