"""An input as a study gives it: known, measured, or generated from a known truth.

Each says what a folder records of it. Its `identity` fixes its draws, and its `parts` fix only some of them. Its
`fitting` only chooses among them. Its `definition` is the version of the code that makes them.
"""

import hashlib
from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass
from typing import Annotated, Any

from pydantic import Field

from sim import registry
from sim.arrays import Floats
from sim.inputs import Distribution, FitOptions, distribution, edf
from sim.inputs.kinds.observed import Observed
from sim.inputs.spec import FAMILIES


def digest(values: Floats) -> str:
    return f"{len(values)} values, sha256 {hashlib.sha256(values.tobytes()).hexdigest()[:16]}"


@dataclass(frozen=True)
class Known:
    """An input with no uncertainty."""

    keys: dict[str, Any]
    typical: Distribution
    definition = 1

    def identity(self) -> dict[str, Any]:
        return self.keys


class _Fitted:
    options: FitOptions

    def _fixing_options(self) -> dict[str, Any]:
        defaults = asdict(FitOptions())
        changed = {key: value for key, value in asdict(self.options).items() if value != defaults[key]}
        return {key: value for key, value in changed.items() if key not in ("families", "weights", "priors")}

    def parts(self) -> dict[str, Any]:
        families = self.options.families or registry.names(FAMILIES)
        return {f"priors.{family}": self.options.priors.get(family) for family in families}

    def fitting(self) -> dict[str, Any]:
        return asdict(self.options)


@dataclass(frozen=True)
class Measured(_Fitted):
    """An input with the user's own evidence. `notes` and `warnings` are from reading it."""

    keys: dict[str, Any]
    options: FitOptions
    evidence: Observed
    notes: list[str]
    warnings: list[str]

    @property
    def typical(self) -> Distribution:
        """The data's own distribution."""
        return edf(self.evidence.data, "a", "step")

    @property
    def definition(self) -> int | str:
        return self.evidence.definition

    def identity(self) -> dict[str, Any]:
        training = self.evidence.training
        data = {"data": digest(self.evidence.data), "training": None if training is None else digest(training)}
        return data | self._fixing_options()


@dataclass(frozen=True)
class Design:
    """The true distribution, in which a parameter may be a distribution itself: its true prior."""

    generate: dict[str, Any]
    n: Annotated[int, Field(ge=2)]
    training: Annotated[int, Field(ge=2)] | None = None

    @property
    def random(self) -> bool:
        return any(isinstance(value, Mapping) for value in self.generate.values())

    def source(self, pick: Callable[[str, Distribution], float] = lambda _, prior: prior.mean) -> Distribution:
        """The true distribution, with `pick(parameter, prior)` for each parameter that has a prior."""
        items = self.generate.items()
        return distribution({k: pick(k, distribution(v)) if isinstance(v, Mapping) else v for k, v in items})


@dataclass(frozen=True)
class Generated(_Fitted):
    """An input whose data are made anew in each macroreplication."""

    keys: dict[str, Any]
    options: FitOptions
    design: Design
    definition = 1

    @property
    def typical(self) -> Distribution:
        """The true distribution, at the mean of its prior."""
        return self.design.source()

    def identity(self) -> dict[str, Any]:
        return asdict(self.design) | self._fixing_options()


Input = Known | Measured | Generated
