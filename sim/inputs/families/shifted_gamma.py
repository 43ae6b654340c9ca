"""The gamma distribution plus a constant."""

from sim.inputs.families import gamma
from sim.inputs.families._shifted import Shifted, ShiftedLikelihood, unshifted
from sim.inputs.spec import Spec


def build(spec: Spec) -> Shifted:
    return Shifted(gamma.build(unshifted(spec)), spec.number("shift"))


class ShiftedGammaLikelihood(ShiftedLikelihood):
    base = gamma.LIKELIHOOD


LIKELIHOOD = ShiftedGammaLikelihood
