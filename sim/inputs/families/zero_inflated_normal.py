"""The normal distribution without its negative values, and with a point mass at zero."""

from sim.errors import BadInput
from sim.inputs.families import normal
from sim.inputs.families._inflated import ZeroInflated, ZeroInflatedLikelihood, inflated
from sim.inputs.spec import Spec


def build(spec: Spec) -> ZeroInflated:
    if "positive" in spec and not spec.flag("positive"):
        raise BadInput(f"{spec.owner} is never negative; remove positive")
    return inflated(Spec(spec.owner, spec.values | {"positive": True}), normal.build)


class ZeroInflatedNormalLikelihood(ZeroInflatedLikelihood):
    base = normal.LIKELIHOOD


LIKELIHOOD = ZeroInflatedNormalLikelihood
