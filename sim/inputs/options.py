"""The settings of a fit."""

from dataclasses import dataclass, field
from functools import cache
from typing import Any, Literal, get_args

from sim.errors import BadInput
from sim.inputs.likelihood import Likelihood
from sim.inputs.spec import Spec, family_module, number, unknown

EvidenceMethod = Literal[
    "auto",
    "exact",
    "quadrature",
    "laplace",
    "laplace_mle",
    "schwarz",
    "monte_carlo",
    "importance",
    "laplace_metropolis",
    "harmonic_mean",
]


@cache
def likelihood_type(family: str) -> type[Likelihood]:
    found = getattr(family_module(family), "LIKELIHOOD", None)
    if found is None:
        raise BadInput(f"family {family!r} cannot be fitted to data; use it as a known distribution")
    return found


@dataclass(frozen=True)
class FitOptions:
    """How to fit one input. docs/inputs.md describes each field."""

    families: list[str] | None = None
    weights: dict[str, float] | None = None
    priors: dict[str, dict[str, Any]] = field(default_factory=dict)
    evidence: EvidenceMethod = "auto"
    occam: float | None = 20.0
    resolution: float | None = None
    positive: bool | None = None

    def __post_init__(self) -> None:
        if self.families is not None:
            if isinstance(self.families, str) or not self.families:
                raise BadInput("families must be a list of at least one family, such as [gamma, lognormal]")
            if len(set(self.families)) < len(self.families):
                raise BadInput("families names a family twice; name each once")
        for family in [*(self.families or ()), *(self.weights or ()), *self.priors]:
            if family != "empirical":
                likelihood_type(family)
        for family, weight in (self.weights or {}).items():
            number(f"the weight of {family}", weight, "positive")
        for family in self.priors:
            if family == "empirical":
                raise BadInput("empirical takes no prior; remove it from priors")
            self.prior(family)
        if self.evidence not in get_args(EvidenceMethod):
            raise unknown("evidence", self.evidence, get_args(EvidenceMethod))
        if self.occam is not None and number("occam", self.occam) < 1:
            raise BadInput(f"occam must be at least 1, or null to keep every candidate, not {self.occam!r}")
        if self.resolution is not None and number("resolution", self.resolution) < 0:
            raise BadInput(f"resolution must be the rounding step, or 0 for exact data, not {self.resolution!r}")

    def prior(self, family: str) -> Any:
        """The family's prior in the form that its model takes; None is the noninformative one."""
        given = self.priors.get(family)
        return likelihood_type(family).read_prior(Spec(f"the {family} prior", given)) if given else None
