"""The gamma distribution plus a constant."""

from sim.inputs.families import gamma
from sim.inputs.families._shifted import Shifted, ShiftedLikelihood, shifted
from sim.inputs.spec import Spec


def build(spec: Spec) -> Shifted:
    return shifted(spec, gamma.build)


class ShiftedGammaLikelihood(ShiftedLikelihood):
    base = gamma.LIKELIHOOD


LIKELIHOOD = ShiftedGammaLikelihood
