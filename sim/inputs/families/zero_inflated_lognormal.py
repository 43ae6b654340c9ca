"""The lognormal distribution with a point mass at zero."""

from sim.inputs.families import lognormal
from sim.inputs.families._inflated import ZeroInflated, ZeroInflatedLikelihood, inflated
from sim.inputs.spec import Spec


def build(spec: Spec) -> ZeroInflated:
    return inflated(spec, lognormal.build)


class ZeroInflatedLognormalLikelihood(ZeroInflatedLikelihood):
    base = lognormal.LIKELIHOOD


LIKELIHOOD = ZeroInflatedLognormalLikelihood
