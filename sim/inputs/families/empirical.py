"""Given values, each equally likely."""

from sim.inputs.empirical import Empirical, edf
from sim.inputs.spec import Spec, number


def build(spec: Spec) -> Empirical:
    spec.allow("values")
    return edf([number("each of the values of empirical", value) for value in spec.items("values")], "a", "step")
