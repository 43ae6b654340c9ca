"""The exponential distribution plus a constant."""

from sim.inputs.families import exponential
from sim.inputs.families._shifted import Shifted, ShiftedLikelihood, unshifted
from sim.inputs.spec import Spec


def build(spec: Spec) -> Shifted:
    return Shifted(exponential.build(unshifted(spec)), spec.number("shift"))


class ShiftedExponentialLikelihood(ShiftedLikelihood):
    base = exponential.LIKELIHOOD
    needs = 2


LIKELIHOOD = ShiftedExponentialLikelihood
