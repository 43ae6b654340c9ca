"""A message-switched communication network with fixed routes (Kleinrock 1976; Zouaoui 2001, section 3.5.4)."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import TYPE_CHECKING, Literal

import numpy as np

from sim.arrays import Floats, Ints
from sim.errors import BadInput, NoEstimate
from sim.kernels import ziggurat
from sim.models import Block, BuiltIn, _checks, _lanes, _switching, _traffic
from sim.streams import from_words

if TYPE_CHECKING:
    from sim.inputs import Distribution
    from sim.streams import Stream

Node = int | str

_FIRST_DRAW = 512
_FIRST_ROOM = 65_536
_DEALT_AT_ONCE = 8192
_RUNS_IN_TURN = 8
_MOST_MESSAGES = 50_000_000
_MOST_SPARE_LENGTHS = 1_000_000
# Between these numbers of expected messages, a run has at least one and under twice as many, but for a chance of 1e-40.
_SURE_TO_HAVE_ONE, _MOST_IN_A_BLOCKS_RUN = 100, 1_000_000


@dataclass(frozen=True)
class Link:
    """A channel with one queue for both directions."""

    ends: tuple[Node, Node]
    capacity: float
    propagation: float

    def __str__(self) -> str:
        return f"{self.ends[0]}-{self.ends[1]}"


@dataclass(frozen=True)
class Model(BuiltIn):
    """The mean delay of the messages that arrive at an empty network within `duration`.

    A message keeps its length X, spends `node_time` at every node of its route, and holds each link for
    propagation + X / capacity.

    `slip` imitates a likely mistake of the dissertation: X is the drawn length's absolute value, or its logarithm.
    """

    duration: float
    node_time: float | dict[Node, float]
    links: tuple[Link, ...]
    routes: dict[str, tuple[Node, ...]]
    slip: Literal["absolute", "logarithm"] | None = None

    def __post_init__(self) -> None:
        _checks.positive("duration", self.duration)
        for index, link in enumerate(self.links):
            _checks.positive(f"links.{index}.capacity (link {link})", link.capacity)
            _checks.at_least(f"links.{index}.propagation (link {link})", link.propagation, 0)
            if len(_pair(*link.ends)) < 2:
                raise BadInput(f"params.links has {link}, from a node to itself: give it two different ends")
            if self._link_between[_pair(*link.ends)] != index:
                raise BadInput(f"params.links has {link} twice: keep one, since a link serves both directions")
        if not self.routes:
            raise BadInput("params.routes is empty: map each flow's interarrival input to a list of nodes")
        for name, route in self.routes.items():
            if name == "length":
                raise BadInput("params.routes.length takes the name of the message length input: rename the flow")
            if len(route) < 2:
                raise BadInput(f"params.routes.{name} is {list(route)}: list at least a source and a destination")
            for a, b in pairwise(route):
                if _pair(a, b) not in self._link_between:
                    raise BadInput(
                        f"params.routes.{name} needs a link {a}-{b}: add it to params.links or change the route"
                    )
            for node in route:
                if str(node) not in self._node_times:
                    raise BadInput(f"params.node_time lacks node {node}: add it, or give one number for all nodes")
        for node, time in self._node_times.items():
            _checks.at_least(f"node_time.{node}" if isinstance(self.node_time, dict) else "node_time", time, 0)

    def inputs(self) -> tuple[str, ...]:
        return ("length", *self.routes)

    def __call__(self, inputs: Mapping[str, Stream], rng: np.random.Generator | None) -> dict[str, float]:
        births, counts = self._draw_births(inputs)
        return {"delay": self._mean_delays(births, counts[None], [inputs["length"]])[0]}

    def block(self, runs: Block) -> dict[str, Floats] | None:
        """Exponential gaps need no stream: one compiled call draws the arrival times of several runs from seeds."""
        means = _lanes.exponential_means(runs, tuple(self.routes))
        if means is None or runs.inverting or not ziggurat.matches_numpy():
            return None
        expected = (self.duration / means).sum(axis=1)
        if expected.min() < _SURE_TO_HAVE_ONE or expected.max() > _MOST_IN_A_BLOCKS_RUN:
            return None
        seeds = np.stack([runs.seeds[name] for name in self.routes], axis=1)
        together = min(_RUNS_IN_TURN, int(_MOST_IN_A_BLOCKS_RUN / expected.max()))
        room, delays = np.empty(together * (2 * math.ceil(expected.max()) + _FIRST_DRAW)), []
        for first in range(0, len(means), together):
            part = slice(first, first + together)
            counts = _traffic.poisson_times(seeds[part], means[part], self.duration, room)
            laws = zip(runs.laws["length"][part], runs.seeds["length"][part], strict=True)
            streams = [law.open(from_words(words), runs.common) for law, words in laws]
            delays += self._mean_delays(room[: counts.sum()], counts, streams)
        return {"delay": np.array(delays)}

    def _mean_delays(
        self, births: Floats, counts: Ints, streams: list[Stream], each: Floats | None = None
    ) -> list[float]:
        """Of runs with `counts[run, flow]` messages, whose lengths come from `streams`.

        Each message's delay past its source node is written to `each`, which starts at 0.
        """
        lengths = [_draw_lengths(stream, row, self.slip) for stream, row in zip(streams, counts, strict=True)]
        arguments = births, np.concatenate(lengths), counts, *self._tables, each
        totals = _switching.with_sorted_lists(*arguments)
        if not totals.size:
            if each is not None:
                each[:] = 0
            totals = _switching.with_heaps(*arguments)
        at_sources = [math.fsum(row) for row in (counts * self._tables[0]["node_time"]).tolist()]
        return ((totals + at_sources) / counts.sum(axis=1)).tolist()

    def delays(self, inputs: Mapping[str, Stream]) -> Floats:
        """The delay of each message of a run, one flow after another, by which to check the kernels against SimPy."""
        births, counts = self._draw_births(inputs)
        delays = np.zeros(births.size)
        self._mean_delays(births, counts[None], [inputs["length"]], delays)
        return delays + np.repeat(self._tables[0]["node_time"], counts)

    def check(self, inputs: Mapping[str, Distribution]) -> list[str]:
        _checks.never_negative(inputs, tuple(self.routes) if self.slip == "absolute" else self.inputs())
        rates = [0.0] * len(self.links)
        for name, route in self.routes.items():
            if inputs[name].mean * _MOST_MESSAGES < self.duration:
                raise BadInput(_flood(name))
            for a, b in pairwise(route):
                rates[self._link_between[_pair(a, b)]] += 1 / inputs[name].mean
        length = inputs["length"].mean
        return [
            f"link {link} is overloaded (load {load:.3g}): the delay has no steady state and grows with params.duration"
            for link, rate in zip(self.links, rates, strict=True)
            if (load := rate * (link.propagation + length / link.capacity)) >= 1
        ]

    def _draw_births(self, inputs: Mapping[str, Stream]) -> tuple[Floats, Ints]:
        """The arrival times of each flow in turn, and how many each has."""
        births, filled, counts = np.empty(_FIRST_ROOM), 0, []
        for name in self.routes:
            count, clock, size = 0, 0.0, _FIRST_DRAW
            while True:
                if filled + size > births.size:
                    births = np.concatenate((births[:filled], np.empty(filled + size)))
                used, clock = _traffic.accumulate(inputs[name].draw(size), clock, self.duration, births, filled)
                if used < 0:
                    raise BadInput(f"input {name} gave a gap that is negative or not a number: use a positive family")
                count, filled = count + used, filled + used
                if used < size:
                    break
                if count > 1_000_000 and clock * _MOST_MESSAGES < self.duration * count:
                    raise NoEstimate(_flood(name))
                # The pace so far gives the number still to come; the margin is about one standard error.
                expected = count * (self.duration / clock - 1) if clock > 0 else math.inf
                size = int(min(expected * (1 + 1 / math.sqrt(count)), 16 * count)) + 64
            counts.append(count)
        if not filled:
            raise NoEstimate(f"no message arrived within {self.duration}: raise params.duration")
        return births[:filled], np.array(counts)

    @cached_property
    def _link_between(self) -> dict[frozenset[str], int]:
        return {_pair(*link.ends): index for index, link in enumerate(self.links)}

    @cached_property
    def _node_times(self) -> dict[str, float]:
        if isinstance(self.node_time, dict):
            return {str(node): time for node, time in self.node_time.items()}
        return {str(node): self.node_time for link in self.links for node in link.ends}

    @cached_property
    def _tables(self) -> tuple[_switching.Records, _switching.Records]:
        """The flows and their hops."""
        flows = []
        hops: list[tuple[float, float, float, float, int, bool]] = []
        for route in self.routes.values():
            flows.append((self._node_times[str(route[0])], len(hops), len(route) - 1))
            for reached, (a, b) in enumerate(pairwise(route), start=2):
                index, onward = self._link_between[_pair(a, b)], reached < len(route)
                link, node_time = self.links[index], self._node_times[str(b)]
                hops.append(
                    (link.propagation, 1 / link.capacity, node_time, node_time if onward else math.inf, index, onward)
                )
        return np.array(flows, _switching.FLOW), np.array(hops, _switching.HOP)


def _draw_lengths(stream: Stream, counts: Ints, slip: str | None) -> Floats:
    """Common lengths are dealt to the flows in turn, so that a change of one rate leaves every message its length."""
    sizes = counts.tolist()
    messages, flows, rounds = sum(sizes), len(sizes), max(sizes)
    if not stream.common or flows * rounds > 4 * messages + _MOST_SPARE_LENGTHS:
        lengths = stream.draw(messages)
    else:
        lengths, batch = np.empty(messages), max(_DEALT_AT_ONCE // flows, 16)
        for dealt in range(0, rounds, batch):
            _traffic.deal(stream.draw(min(batch, rounds - dealt) * flows), dealt, counts, lengths)
    if slip == "absolute":
        lengths = np.abs(lengths)
    elif slip == "logarithm":
        lengths = np.log(np.maximum(lengths, 1))
    if not lengths.min() >= 0:
        raise BadInput("input length gave a value that is negative or not a number: use a positive family")
    return lengths


def _pair(a: Node, b: Node) -> frozenset[str]:
    """Nodes are compared as text, since JSON turns the keys of `node_time` into text."""
    return frozenset((str(a), str(b)))


def _flood(name: str) -> str:
    return (
        f"input {name} gives over {_MOST_MESSAGES:,} messages in a run: "
        "check that its gaps are above 0 and in the units of params.duration"
    )
