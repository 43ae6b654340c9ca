"""`generate: {family: ...}`: evidence from a distribution, or from any other input that can be known."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from functools import cached_property, partial
from pathlib import Path
from typing import Annotated, Any

from pydantic import Field

from pipeline.config.typed import keys_of, refuse_unknown, under
from pipeline.inputs import kinds
from pipeline.inputs.given import Design, Generated, Pick, Piloted
from pipeline.inputs.known import known
from pipeline.inputs.source import FITTING_KEYS, Source
from sim.inputs import Distribution, Evidence, FitOptions, distribution
from sim.inputs.contract import Packed, RngFor
from sim.inputs.kinds.observed import Observed, definition_of
from sim.streams import generator


@dataclass(frozen=True)
class _Keys:
    generate: dict[str, Any]
    n: Annotated[int, Field(ge=2)]
    training: Annotated[int, Field(ge=2)] | None = None


def _priors(spec: Mapping[str, Any]) -> list[str]:
    """The parameters that are distributions themselves: their true priors. Labels' probabilities are none."""
    return [name for name, value in spec.items() if isinstance(value, Mapping) and name != "probabilities"]


def has_prior(spec: Mapping[str, Any]) -> bool:
    return bool(_priors(spec))


def true_draw(spec: Mapping[str, Any], pick: Pick | None) -> Any:
    """The input draw of `spec`, with `pick` or the prior's mean for each parameter that has a prior."""
    values = dict(spec)
    for name in _priors(spec):
        prior = distribution(spec[name])
        values[name] = pick(name, prior) if pick else prior.mean
    return known(Source(values, Path(), "")).typical


@dataclass(frozen=True)
class _FromKeys(Design):
    keys: _Keys

    @property
    def random(self) -> bool:
        return has_prior(self.keys.generate)

    def identity(self) -> dict[str, Any]:
        return asdict(self.keys)

    def source(self, pick: Pick | None = None) -> Any:
        return true_draw(self.keys.generate, pick)


@dataclass(frozen=True)
class Sampled(_FromKeys):
    """Independent values, to be fitted with `fitting`."""

    fitting: FitOptions

    @property
    def options(self) -> FitOptions | None:
        return self.fitting

    @property
    def definition(self) -> int | str:
        return definition_of(self.fitting)

    def evidence(self, source: Distribution, rng_for: RngFor) -> Evidence:
        data = source.sample(rng_for("data"), self.keys.n)
        training = source.sample(rng_for("training"), self.keys.training) if self.keys.training else None
        return Observed(data, self.fitting, training)

    def restore(self, kind: str, packed: Packed) -> Evidence:
        return kinds.module(kind).restore(asdict(self.fitting), packed)


@dataclass(frozen=True)
class OfKind(_FromKeys, Piloted):
    """Evidence that the file of its `kind` generates, with the input's `other` keys."""

    kind: str
    other: Source

    @cached_property
    def pilot(self) -> Evidence:
        return self.evidence(self.source(), partial(generator, 0, "pilot"))

    def identity(self) -> dict[str, Any]:
        return super().identity() | self.other.keys

    def evidence(self, source: Any, rng_for: RngFor) -> Evidence:
        return kinds.module(self.kind).generated(self.other, source, self.keys.n, rng_for)

    def restore(self, kind: str, packed: Packed) -> Evidence:
        return kinds.module(kind).restore(self.other.keys, packed)


def sampled(source: Source) -> Generated:
    kind = kinds.claimed(source.keys["generate"], source.key("generate"))
    if kind == kinds.OBSERVED:
        refuse_unknown(source.keys, [*keys_of(_Keys), *FITTING_KEYS], source.where)
        design: Design = Sampled(source.options(_Keys), source.options(FitOptions))
    else:
        source.allow("generate", "n", *getattr(kinds.module(kind), "GENERATING_KEYS", ()))
        other = {key: value for key, value in source.keys.items() if key not in keys_of(_Keys)}
        design = OfKind(source.options(_Keys), kind, replace(source, keys=other))
    with under(source.key("generate")):
        design.source()
    return Generated(source.keys, design)
