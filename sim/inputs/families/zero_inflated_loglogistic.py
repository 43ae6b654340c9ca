"""The log-logistic distribution with a point mass at zero."""

from sim.inputs.families import loglogistic
from sim.inputs.families._inflated import ZeroInflated, ZeroInflatedLikelihood, inflated
from sim.inputs.spec import Spec


def build(spec: Spec) -> ZeroInflated:
    return inflated(spec, loglogistic.build)


class ZeroInflatedLoglogisticLikelihood(ZeroInflatedLikelihood):
    base = loglogistic.LIKELIHOOD


LIKELIHOOD = ZeroInflatedLoglogisticLikelihood
