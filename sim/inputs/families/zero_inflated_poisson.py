"""The Poisson distribution with extra zeros."""

from sim.inputs.families import poisson
from sim.inputs.families._inflated import ZeroInflated, ZeroInflatedLikelihood, inflated
from sim.inputs.spec import Spec


def build(spec: Spec) -> ZeroInflated:
    return inflated(spec, poisson.build)


class ZeroInflatedPoissonLikelihood(ZeroInflatedLikelihood):
    base = poisson.LIKELIHOOD
    support = "counts"


LIKELIHOOD = ZeroInflatedPoissonLikelihood
