"""`generate: {family: ...}`: independent values from a distribution."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Annotated, Any

from pydantic import Field

from pipeline.config.typed import keys_of, refuse_unknown, under
from pipeline.inputs import kinds
from pipeline.inputs.given import Design, Generated, Pick
from pipeline.inputs.source import FITTING_KEYS, Source
from sim.inputs import Distribution, Evidence, FitOptions, distribution
from sim.inputs.contract import Packed, RngFor
from sim.inputs.kinds.observed import Observed


@dataclass(frozen=True)
class _Keys:
    generate: dict[str, Any]
    n: Annotated[int, Field(ge=2)]
    training: Annotated[int, Field(ge=2)] | None = None


def has_prior(spec: Mapping[str, Any]) -> bool:
    """Whether a parameter of a distribution is a distribution itself: its true prior."""
    return any(map(_is_prior, spec.values()))


def _is_prior(value: Any) -> bool:
    return isinstance(value, Mapping)


def true_distribution(spec: Mapping[str, Any], pick: Pick | None) -> Distribution:
    """The distribution of `spec`, with `pick` or the prior's mean for each parameter that has a prior."""
    values = dict(spec)
    for name, value in spec.items():
        if _is_prior(value):
            prior = distribution(value)
            values[name] = pick(name, prior) if pick else prior.mean
    return distribution(values)


@dataclass(frozen=True)
class Sampled(Design):
    """Values from the distribution of `keys`, to be fitted with `fitting`."""

    keys: _Keys
    fitting: FitOptions

    @property
    def random(self) -> bool:
        return has_prior(self.keys.generate)

    @property
    def options(self) -> FitOptions | None:
        return self.fitting

    @property
    def definition(self) -> int | str:
        return 1

    def identity(self) -> dict[str, Any]:
        return asdict(self.keys)

    def source(self, pick: Pick | None = None) -> Distribution:
        return true_distribution(self.keys.generate, pick)

    def evidence(self, source: Distribution, rng_for: RngFor) -> Evidence:
        data = source.sample(rng_for("data"), self.keys.n)
        training = source.sample(rng_for("training"), self.keys.training) if self.keys.training else None
        return Observed(data, self.fitting, training)

    def restore(self, kind: str, packed: Packed) -> Evidence:
        return kinds.module(kind).restore(asdict(self.fitting), packed)


def sampled(source: Source) -> Generated:
    refuse_unknown(source.keys, [*keys_of(_Keys), *FITTING_KEYS], source.where)
    design = Sampled(source.options(_Keys), source.options(FitOptions))
    with under(source.key("generate")):
        design.source()
    return Generated(source.keys, design)
