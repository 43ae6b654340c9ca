"""The Weibull distribution with a point mass at zero."""

from sim.inputs.families import weibull
from sim.inputs.families._inflated import ZeroInflated, ZeroInflatedLikelihood, inflated
from sim.inputs.spec import Spec


def build(spec: Spec) -> ZeroInflated:
    return inflated(spec, weibull.build)


class ZeroInflatedWeibullLikelihood(ZeroInflatedLikelihood):
    base = weibull.LIKELIHOOD


LIKELIHOOD = ZeroInflatedWeibullLikelihood
