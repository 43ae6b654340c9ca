"""An input as a study gives it: known, measured, or generated from a known truth.

Each says what a folder records of it. Its `identity` fixes its draws, and its `parts` fix only some of them. Its
`fitting` only chooses among them. Its `definition` is the version of the code that makes them.
"""

import hashlib
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass
from typing import Any

from pipeline.readers import Sample
from pipeline.store import manifest
from sim import registry
from sim.arrays import Floats
from sim.inputs import Distribution, Evidence, FitOptions
from sim.inputs.contract import Packed, RngFor
from sim.inputs.spec import FAMILIES
from sim.plain import plain

Pick = Callable[[str, Distribution], float]
"""Gives the true value of a parameter, from its name and its prior."""

_MADE_UP = (
    "The data are made up by generate, so the interval says nothing about a real system. "
    "Give a file, a summary or a guess; if the distribution is certain, give its family alone."
)


def digest(values: Floats) -> str:
    return f"{len(values)} values, sha256 {hashlib.sha256(values.tobytes()).hexdigest()[:16]}"


def options_of(evidence: Evidence) -> FitOptions | None:
    """The options of its fit, if its kind has any."""
    options = getattr(evidence, "options", None)
    return options if isinstance(options, FitOptions) else None


def identity_of(evidence: Evidence) -> dict[str, Any]:
    """Digests of all that data/ holds of it."""
    packed = evidence.packed()
    found = {"data": digest(packed.values), "training": None if packed.training is None else digest(packed.training)}
    if evidence.kind != "observed":
        found["kind"] = evidence.kind
    # How the stamps were rounded acts through the definition, so that a folder that did not know of it can go on.
    if details := {key: value for key, value in packed.details.items() if key != "stamps"}:
        found["details"] = manifest.digest(plain(details))
    return found


@dataclass(frozen=True)
class Known:
    """An input with no uncertainty. `typical` is its input draw."""

    keys: dict[str, Any]
    typical: Any
    notes: Sequence[str] = ()
    warnings: Sequence[str] = ()
    definition = 1

    def identity(self) -> dict[str, Any]:
        return self.keys


class _Fitted(ABC):
    @property
    @abstractmethod
    def options(self) -> FitOptions | None: ...

    def _fixing_options(self) -> dict[str, Any]:
        defaults = asdict(FitOptions())
        changed = {key: value for key, value in self.fitting().items() if value != defaults[key]}
        return {key: value for key, value in changed.items() if key not in ("families", "weights", "priors")}

    def parts(self) -> dict[str, Any]:
        if self.options is None:
            return {}
        families = self.options.families or registry.names(FAMILIES)
        return {f"priors.{family}": self.options.priors.get(family) for family in families}

    def fitting(self) -> dict[str, Any]:
        return {} if self.options is None else asdict(self.options)


@dataclass(frozen=True)
class Measured(_Fitted):
    """An input with the user's own evidence. `notes`, `warnings` and `sample` are those of its `Reading`."""

    keys: dict[str, Any]
    evidence: Evidence
    notes: Sequence[str] = ()
    warnings: Sequence[str] = ()
    sample: Sample | None = None

    @property
    def options(self) -> FitOptions | None:
        return options_of(self.evidence)

    @property
    def typical(self) -> Any:
        return self.evidence.typical

    @property
    def definition(self) -> int | str:
        return self.evidence.definition

    def identity(self) -> dict[str, Any]:
        return identity_of(self.evidence) | self._fixing_options()


class Design(ABC):
    """How an input's evidence is generated."""

    @property
    def random(self) -> bool:
        """Whether a true parameter has a prior."""
        return False

    @property
    @abstractmethod
    def options(self) -> FitOptions | None:
        """The options with which its evidence is fitted."""

    @property
    @abstractmethod
    def definition(self) -> int | str:
        """That of the evidence that it makes."""

    @abstractmethod
    def identity(self) -> dict[str, Any]:
        """All that fixes its truth and its evidence."""

    @abstractmethod
    def source(self, pick: Pick | None = None) -> Any:
        """The true input draw. A parameter that has a prior is set by `pick`, or else to the prior's mean."""

    @abstractmethod
    def evidence(self, source: Any, rng_for: RngFor) -> Evidence:
        """One macroreplication's evidence."""

    @abstractmethod
    def restore(self, kind: str, packed: Packed) -> Evidence:
        """Its evidence again, from what data/ holds of it."""


class Piloted(Design):
    """A design that learns what its evidence is like from one trial of it."""

    @property
    @abstractmethod
    def pilot(self) -> Evidence: ...

    @property
    def options(self) -> FitOptions | None:
        return options_of(self.pilot)

    @property
    def definition(self) -> int | str:
        return self.pilot.definition


@dataclass(frozen=True)
class Generated(_Fitted):
    """An input whose evidence is made anew in each macroreplication. Its `warnings` are for an analysis."""

    keys: dict[str, Any]
    design: Design
    notes: Sequence[str] = ()
    warnings: Sequence[str] = (_MADE_UP,)

    @property
    def options(self) -> FitOptions | None:
        return self.design.options

    @property
    def typical(self) -> Any:
        """The truth, at the mean of its prior."""
        return self.design.source()

    @property
    def definition(self) -> int | str:
        return self.design.definition

    def identity(self) -> dict[str, Any]:
        return self.design.identity() | self._fixing_options()


Input = Known | Measured | Generated
