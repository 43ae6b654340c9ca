"""The negative binomial distribution with extra zeros."""

from sim.inputs.families import negative_binomial
from sim.inputs.families._inflated import ZeroInflated, ZeroInflatedLikelihood, inflated
from sim.inputs.spec import Spec


def build(spec: Spec) -> ZeroInflated:
    return inflated(spec, negative_binomial.build)


class ZeroInflatedNegativeBinomialLikelihood(ZeroInflatedLikelihood):
    base = negative_binomial.LIKELIHOOD
    support = "counts"


LIKELIHOOD = ZeroInflatedNegativeBinomialLikelihood
