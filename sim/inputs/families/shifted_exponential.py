"""The exponential distribution plus a constant."""

from sim.inputs.families import exponential
from sim.inputs.families._shifted import Shifted, ShiftedLikelihood, shifted
from sim.inputs.spec import Spec


def build(spec: Spec) -> Shifted:
    return shifted(spec, exponential.build)


class ShiftedExponentialLikelihood(ShiftedLikelihood):
    base = exponential.LIKELIHOOD
    needs = 2


LIKELIHOOD = ShiftedExponentialLikelihood
