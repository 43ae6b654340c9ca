"""Families with one parameter and a gamma or beta conjugate prior."""

from collections.abc import Mapping

from sim.inputs.model import Model
from sim.inputs.priors import part
from sim.inputs.spec import Spec


def belief(spec: Spec, hyperparameters: tuple[str, str], *names: str) -> tuple[str, Spec]:
    """The parameter that a prior speaks of, and what it says. Bare hyperparameters speak of the first name."""
    spec.allow(*hyperparameters, *names)
    if any(name in spec and not isinstance(spec.values[name], Mapping) for name in hyperparameters):
        for name in hyperparameters:
            spec.number(name, "positive")
        return names[0], spec
    name = spec.either(*names)
    spec.allow(name)
    return name, part(spec, name)


class OneParameter(Model):
    needs = 1

    @property
    def proper(self) -> bool:
        return self.prior is not None
