"""The Weibull distribution plus a constant."""

from sim.inputs.families import weibull
from sim.inputs.families._shifted import Shifted, ShiftedLikelihood, shifted
from sim.inputs.spec import Spec


def build(spec: Spec) -> Shifted:
    return shifted(spec, weibull.build)


class ShiftedWeibullLikelihood(ShiftedLikelihood):
    base = weibull.LIKELIHOOD


LIKELIHOOD = ShiftedWeibullLikelihood
