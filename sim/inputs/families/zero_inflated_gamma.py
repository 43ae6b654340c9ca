"""The gamma distribution with a point mass at zero."""

from sim.inputs.families import gamma
from sim.inputs.families._inflated import ZeroInflated, ZeroInflatedLikelihood, inflated
from sim.inputs.spec import Spec


def build(spec: Spec) -> ZeroInflated:
    return inflated(spec, gamma.build)


class ZeroInflatedGammaLikelihood(ZeroInflatedLikelihood):
    base = gamma.LIKELIHOOD


LIKELIHOOD = ZeroInflatedGammaLikelihood
