"""The lognormal distribution plus a constant."""

from sim.inputs.families import lognormal
from sim.inputs.families._shifted import Shifted, ShiftedLikelihood, shifted
from sim.inputs.spec import Spec


def build(spec: Spec) -> Shifted:
    return shifted(spec, lognormal.build)


class ShiftedLognormalLikelihood(ShiftedLikelihood):
    base = lognormal.LIKELIHOOD


LIKELIHOOD = ShiftedLognormalLikelihood
