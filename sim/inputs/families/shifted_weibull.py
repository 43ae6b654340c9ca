"""The Weibull distribution plus a constant."""

from sim.inputs.families import weibull
from sim.inputs.families._shifted import Shifted, ShiftedLikelihood, unshifted
from sim.inputs.spec import Spec


def build(spec: Spec) -> Shifted:
    return Shifted(weibull.build(unshifted(spec)), spec.number("shift"))


class ShiftedWeibullLikelihood(ShiftedLikelihood):
    base = weibull.LIKELIHOOD


LIKELIHOOD = ShiftedWeibullLikelihood
