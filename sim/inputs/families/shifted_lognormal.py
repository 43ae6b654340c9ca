"""The lognormal distribution plus a constant."""

from sim.inputs.families import lognormal
from sim.inputs.families._shifted import Shifted, ShiftedLikelihood, unshifted
from sim.inputs.spec import Spec


def build(spec: Spec) -> Shifted:
    return Shifted(lognormal.build(unshifted(spec)), spec.number("shift"))


class ShiftedLognormalLikelihood(ShiftedLikelihood):
    base = lognormal.LIKELIHOOD


LIKELIHOOD = ShiftedLognormalLikelihood
