"""The exponential distribution with a point mass at zero."""

from sim.inputs.families import exponential
from sim.inputs.families._inflated import ZeroInflated, ZeroInflatedLikelihood, inflated
from sim.inputs.spec import Spec


def build(spec: Spec) -> ZeroInflated:
    return inflated(spec, exponential.build)


class ZeroInflatedExponentialLikelihood(ZeroInflatedLikelihood):
    base = exponential.LIKELIHOOD


LIKELIHOOD = ZeroInflatedExponentialLikelihood
